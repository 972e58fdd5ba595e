//! Why an action cannot be done.

crate::words::words! {
    /// The named reason for a refused action. A refused action changes nothing.
    Refusal {
        NoSuchControl,
        SmKeyOut,
        AlreadyThere,
        NotThroughClosed,
        FarNotClosed,
        NotAccepted,
        AcceptanceUsed,
        NoTokens,
        TokenOut,
        FarClosesFirst,
        ControlKeyOut,
        FarKeyOut,
        LeverReversed,
        FarLeverReversed,
        OwnPlungerDown,
        OwnPlungerUp,
        NoCooperation,
        NoLineClear,
        LssKeyNeeded,
        KeyInLever,
        KeyHeld,
        KeyButtonUp,
        NoTokenInHand,
        NoTokenWithPilot,
        PilotHasNoToken,
        LssAtOn,
        HomeAtOn,
        NoTrain,
        TrainInSection,
        ArrivalNotProved,
        NotCancelled,
        TimeRunning,
        PushBackNotRecorded,
        HandleLocked,
        LineNotClosed,
        BothAsking,
        NothingToClose,
        NotFitted,
        HandleJammed,
        TokenJammed,
        TokenDamaged,
        TokenMissing,
        NoTokenInExchanger,
        NoTokenAway,
        KeyLost,
        IbAtOn,
        PostClosed,
        AxlesNotClear,
    }
}

impl std::error::Error for Refusal {}

pub(crate) type Verdict = Result<(), Refusal>;
