"""Line Clear: Indian Railways block instruments on a kiosk. A demonstrator only."""
