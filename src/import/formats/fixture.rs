//! Small recordings for tests to read.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use ndarray::Array2;

/// One signal of an [`Edf`], with every field as the header spells it.
#[derive(Clone)]
pub(crate) struct EdfSignal {
    pub(crate) label: Vec<u8>,
    pub(crate) unit: Vec<u8>,
    /// The physical minimum and maximum, then the digital ones.
    pub(crate) limits: [&'static str; 4],
    pub(crate) samples_per_record: usize,
    pub(crate) digital: Vec<i32>,
}

impl EdfSignal {
    /// In steps of 0.1 µV.
    pub(crate) fn new(label: &str, samples_per_record: usize, digital: Vec<i32>) -> Self {
        let limits = ["-3276.8", "3276.7", "-32768", "32767"];
        Self { label: label.into(), unit: b"uV".into(), limits, samples_per_record, digital }
    }
}

/// An EDF or BDF file with records of one second.
#[derive(Clone, Default)]
pub(crate) struct Edf {
    pub(crate) is_bdf: bool,
    pub(crate) reserved: &'static str,
    pub(crate) signals: Vec<EdfSignal>,
    /// The annotation lists of each record, or none at all.
    pub(crate) annotations: Vec<Vec<u8>>,
}

impl Edf {
    pub(crate) const PATIENT: &str = "MCH-0234567 F 02-MAY-1951 Patient_Name";

    pub(crate) fn bytes(&self) -> Vec<u8> {
        let size = if self.is_bdf { 3 } else { 2 };
        let records = self.signals[0].digital.len() / self.signals[0].samples_per_record;
        let annotation_samples = self.annotations.iter().map(|lists| lists.len() / size + 1).max();
        let annotations = annotation_samples.map(|samples| EdfSignal::new("EDF Annotations", samples, Vec::new()));
        let signals: Vec<&EdfSignal> = self.signals.iter().chain(&annotations).collect();

        let mut bytes = Vec::new();
        let mut put = |field: &[u8], width: usize| bytes.extend(field.iter().chain([&b' '; 80]).take(width));
        put(if self.is_bdf { b"\xFFBIOSEMI" } else { b"0" }, 8);
        let [header_bytes, record_count, count] =
            [256 * (signals.len() + 1), records, signals.len()].map(|it| it.to_string());
        let fixed =
            [Self::PATIENT, "", "01.01.00", "00.00.00", &header_bytes, self.reserved, &record_count, "1", &count];
        fixed.iter().zip([80, 80, 8, 8, 8, 44, 8, 8, 4]).for_each(|(field, width)| put(field.as_bytes(), width));
        for (field, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
            for signal in &signals {
                match field {
                    0 => put(&signal.label, width),
                    2 => put(&signal.unit, width),
                    3..=6 => put(signal.limits[field - 3].as_bytes(), width),
                    8 => put(signal.samples_per_record.to_string().as_bytes(), width),
                    _ => put(b"", width),
                }
            }
        }
        for record in 0..records {
            for signal in &self.signals {
                let values = &signal.digital[record * signal.samples_per_record..][..signal.samples_per_record];
                bytes.extend(values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size)));
            }
            if let Some(samples) = annotation_samples {
                bytes.extend(self.annotations[record].iter().copied().chain(std::iter::repeat(0)).take(samples * size));
            }
        }
        bytes
    }
}

/// Writes EDF+ from `[channel, sample]` microvolts, in steps of 0.1 and padded with zeros to whole seconds.
/// `events` are samples with their codes.
pub(crate) fn write_edf(
    path: &Path,
    channels: &[&str],
    rate_hz: usize,
    samples: &Array2<f32>,
    events: &[(usize, &str)],
) {
    let records = samples.ncols().div_ceil(rate_hz);
    let signal = |(name, row): (&&str, ndarray::ArrayView1<f32>)| {
        let digital = row.iter().map(|value| i32::from((value * 10.0).round() as i16)).chain(std::iter::repeat(0));
        EdfSignal::new(name, rate_hz, digital.take(records * rate_hz).collect())
    };
    let mut lists: Vec<String> = (0..records).map(|record| format!("+{record}\x14\x14\0")).collect();
    for (sample, code) in events {
        write!(lists[(sample / rate_hz).min(records - 1)], "+{}\x14{code}\x14\0", *sample as f64 / rate_hz as f64)
            .unwrap();
    }
    let signals = channels.iter().zip(samples.outer_iter()).map(signal).collect();
    let annotations = lists.into_iter().map(String::into_bytes).collect();
    fs::write(path, Edf { is_bdf: false, reserved: "EDF+C", signals, annotations }.bytes()).unwrap();
}

/// Writes the header at `path` with its markers and samples beside it. A code is such as `Stimulus/S  1`.
pub(crate) fn write_brainvision(
    path: &Path,
    channels: &[&str],
    rate_hz: usize,
    samples: &Array2<f32>,
    events: &[(usize, &str)],
) {
    let stem = path.file_stem().unwrap().display();
    let mut header = format!(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile={stem}.eeg\n\
         MarkerFile={stem}.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={}\n\
         SamplingInterval={}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n",
        channels.len(),
        1e6 / rate_hz as f64
    );
    (1..).zip(channels).for_each(|(number, name)| writeln!(header, "Ch{number}={name},,1,µV").unwrap());
    let mut markers = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n".to_owned();
    for (number, (sample, code)) in (1..).zip([(0, "New Segment/")].iter().chain(events)) {
        writeln!(markers, "Mk{number}={},{},1,0", code.replace(',', "\\1").replacen('/', ",", 1), sample + 1).unwrap();
    }
    fs::write(path, header).unwrap();
    fs::write(path.with_extension("vmrk"), markers).unwrap();
    let bytes: Vec<u8> = samples.t().iter().flat_map(|value| value.to_le_bytes()).collect();
    fs::write(path.with_extension("eeg"), bytes).unwrap();
}

/// Writes a table as muse-lsl does, with stamps to the millisecond.
pub(crate) fn write_csv(
    path: &Path,
    channels: &[&str],
    rate_hz: usize,
    samples: &Array2<f32>,
    events: &[(usize, &str)],
) {
    let mut table = format!("timestamps,{},Marker\n", channels.join(","));
    for (sample, values) in samples.columns().into_iter().enumerate() {
        write!(table, "{:.3}", 1_486_223_115.483 + sample as f64 / rate_hz as f64).unwrap();
        values.iter().for_each(|value| write!(table, ",{value}").unwrap());
        writeln!(table, ",{}", events.iter().find(|event| event.0 == sample).map_or("0", |event| event.1)).unwrap();
    }
    fs::write(path, table).unwrap();
}
