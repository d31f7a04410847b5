//! Telling EEG from the other things that an amplifier records.

use crate::import::ChannelKind;
use crate::table::fold;

const EYE: &[&str] = &["eog", "eye", "loc", "roc", "veo", "heo", "veou", "veol", "heol", "heor"];
const HEART: &[&str] = &["ecg", "ekg", "heart"];
const MUSCLE: &[&str] = &["emg", "chin"];
const TRIGGER: &[&str] = &[
    "status", "sti", "stim", "trig", "trg", "trigger", "triggers", "marker", "markers", "mrk", "event", "events", "ttl",
];
const OTHER: &[&str] = &[
    "aux",
    "exg",
    "misc",
    "bio",
    "gsr",
    "eda",
    "resp",
    "respiration",
    "breath",
    "airflow",
    "plet",
    "pleth",
    "ppg",
    "pulse",
    "spo",
    "sao",
    "temp",
    "temperature",
    "erg",
    "ergo",
    "acc",
    "accx",
    "accy",
    "accz",
    "accel",
    "accelerometer",
    "acceleration",
    "gyro",
    "gyrox",
    "gyroy",
    "gyroz",
    "gyroscope",
    "mag",
    "magnetometer",
    "analog",
    "digital",
    "photo",
    "photodiode",
    "photosensor",
    "diode",
    "audio",
    "mic",
    "battery",
    "counter",
    "packet",
    "validation",
    "interpolated",
    "impedance",
    "cq",
    "pupil",
    "gaze",
    "other",
    "meg",
    "sync",
    "time",
    "timestamp",
];
/// What headsets and scripts compute and keep beside the EEG.
const DERIVED: &[&str] =
    &["delta", "theta", "alpha", "beta", "gamma", "pow", "hsi", "rawcq", "quality", "unused", "headbandon"];

impl ChannelKind {
    /// By the words in a name, such as `Right AUX` or `EOG2`. What gives no sign of being anything else is EEG.
    pub(crate) fn from_name(name: &str) -> Self {
        let name = fold(name);
        let words = || name.split(|c: char| !c.is_alphabetic());
        let has_word = |list: &[&str]| words().any(|word| list.contains(&word));
        if name.contains("eog") || has_word(EYE) {
            Self::Eye
        } else if name.contains("ecg") || name.contains("ekg") || has_word(HEART) {
            Self::Heart
        } else if name.contains("emg") || has_word(MUSCLE) {
            Self::Muscle
        } else if has_word(TRIGGER) || ["trigger", "marker"].iter().any(|word| name.starts_with(word)) {
            Self::Trigger
        } else if has_word(OTHER) && !name.starts_with("eeg")
            || has_word(DERIVED)
            || ["x_dir", "y_dir", "z_dir", "not used"].contains(&&*name)
        {
            Self::Other
        } else {
            Self::Eeg
        }
    }

    /// By a type that a file declares, as BIDS, EEGLAB and XDF do. `None` where the text is no known type.
    pub(crate) fn from_type(declared: &str) -> Option<Self> {
        match fold(declared.trim()).as_str() {
            "eeg" | "seeg" | "ecog" | "ieeg" | "dbs" => Some(Self::Eeg),
            "ref" | "fid" | "sysclock" | "adc" | "dac" | "pd" | "eyegaze" | "eyetrack" | "ias" | "syst" | "chpi" => {
                Some(Self::Other)
            }
            other if other.starts_with("meg") || other.starts_with("nirs") => Some(Self::Other),
            other => Some(Self::from_name(other)).filter(|&kind| kind != Self::Eeg),
        }
    }

    /// What passed as EEG is not, if its unit is plainly one of something else. An unknown unit proves nothing.
    pub(super) fn measured_in(self, unit: &str) -> Self {
        const OTHER_UNITS: &[&str] = &[
            "%", "s", "us", "µs", "μs", "ms", "c", "°c", "degc", "deg", "k", "g", "mg", "bpm", "hz", "ohm", "kohm",
            "mmhg", "cmh2o", "mbar", "l/min", "ml/s", "m/s2", "m/s^2", "aru", "bs", "boolean", "t", "ft",
        ];
        match (self, &*fold(unit.trim())) {
            (Self::Eeg, "code") => Self::Trigger,
            (Self::Eeg, unit) if OTHER_UNITS.contains(&unit) => Self::Other,
            _ => self,
        }
    }

    /// Completes "an ... channel" or "left out as ...".
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Eeg => "EEG",
            Self::Eye => "EOG",
            Self::Heart => "ECG",
            Self::Muscle => "EMG",
            Self::Trigger => "trigger",
            Self::Other => "auxiliary",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::ChannelKind::{self, *};

    #[test]
    fn names_give_kinds() {
        let cases: [(ChannelKind, &[&str]); 6] = [
            (Eeg, &["Fp1", "EEG Fpz-Cz", "A1", "M2", "TP10", "E12", "POz", "Ch 3", "AFF1h", "EEG 001", ""]),
            (Eye, &["EOG", "VEOGu", "hEOG", "REOG", "EOG horizontal", "LOC-A2"]),
            (Heart, &["ECG", "EKG1"]),
            (Muscle, &["EMG submental", "Chin1"]),
            (Trigger, &["Status", "STI 014", "STI101", "Trigger", "Marker0", "TRIG"]),
            (Other, &["Right AUX", "EXG8", "GSR1", "Resp", "Accel X", "ACC_Z", "x_dir", "Ergo-Left", "SpO2"]),
        ];
        for (kind, names) in cases {
            names.iter().for_each(|name| assert_eq!(ChannelKind::from_name(name), kind, "{name}"));
        }
    }

    #[test]
    fn an_unknown_type_says_nothing() {
        let kinds = ["EEG", "veog", "TRIG", "MISC", "MEGMAG", "n/a", "", "1"].map(ChannelKind::from_type);
        assert_eq!(kinds, [Some(Eeg), Some(Eye), Some(Trigger), Some(Other), Some(Other), None, None, None]);
    }
}
