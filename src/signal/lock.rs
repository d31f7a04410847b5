//! The event from which a trial's time is counted.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Lock {
    /// The picture's onset
    #[default]
    Picture,
    /// The button press
    Button,
}

impl Lock {
    /// The spelling on the command line. It also completes "locked to the".
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Picture => "picture",
            Self::Button => "button",
        }
    }
}
