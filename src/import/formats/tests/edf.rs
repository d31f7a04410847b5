use super::fixture::{Edf, EdfSignal};
use super::*;

fn plain(signals: Vec<EdfSignal>) -> Edf {
    Edf { signals, ..Edf::default() }
}

fn cz(samples: usize) -> EdfSignal {
    EdfSignal::new("Cz", 10, (0..samples as i32).collect())
}

fn opened(bytes: Vec<u8>) -> Result<Recording> {
    open_bytes("a.edf", bytes, &ReadOptions::default())
}

fn with_field(edf: &Edf, at: usize, field: &str) -> Vec<u8> {
    let mut bytes = edf.bytes();
    bytes[at..at + field.len()].copy_from_slice(field.as_bytes());
    bytes
}

#[test]
fn status_is_masked_and_a_stuck_high_byte_offers_eight_bits() {
    let with_status = |rest: i32, options: &ReadOptions| {
        let codes = [0, 1, 1, 0, 0x1_0000, 2, 0, 3, 0, 0x105].map(|code| code | rest).to_vec();
        let bdf = Edf { is_bdf: true, ..plain(vec![cz(10), EdfSignal::new("Status", 10, codes)]) };
        open_bytes("a.bdf", bdf.bytes(), options).unwrap()
    };
    let used = with_status(0x98_0000, &ReadOptions::default());
    assert_eq!(events(&used), [(1, "1"), (5, "2"), (7, "3"), (9, "261")]);
    assert_eq!((breaks(&used), used.notices.len()), (&[4][..], 1));
    let stuck = with_status(0x98_FF00, &ReadOptions::default());
    assert_eq!(events(&stuck), [(1, "65281"), (5, "65282"), (7, "65283"), (9, "65285")]);
    assert_notice(&stuck, "--trigger-bits 8");
    let masked = with_status(0x98_FF00, &ReadOptions { trigger_bits: Some(8), ..ReadOptions::default() });
    assert_eq!(events(&masked), [(1, "1"), (5, "2"), (7, "3"), (9, "5")]);
}

#[test]
fn an_exporters_scaled_trigger_gives_its_physical_codes() {
    let digital = [0, 1, 0, 200, 0].map(|code| code * 257 - 32768).to_vec();
    let trigger = EdfSignal { limits: ["0", "255", "-32768", "32767"], ..EdfSignal::new("Trigger", 5, digital) };
    assert_eq!(events(&opened(plain(vec![cz(10), trigger]).bytes()).unwrap()), [(2, "1"), (6, "200")]);
}

#[test]
fn reads_either_encoding_decimal_commas_and_an_open_count_but_not_the_patient() {
    let limits = ["-3276,8", "3276,7", "-32768", "32767"];
    let latin = EdfSignal { label: b"R\xE9f".into(), unit: b"\xB5V".into(), limits, ..cz(20) };
    let unicode = EdfSignal { label: "Öz".into(), unit: "mV".into(), ..cz(20) };
    let annotations = vec![b"+0\x14\x14\0+0.5\x14caf\xE9\x14".into(), "+1\x14\x14\0+1.2\x151\x14猫\x14key\x14".into()];
    let recording = opened(with_field(&Edf { annotations, ..plain(vec![latin, unicode]) }, 236, "-1")).unwrap();
    assert_eq!(names(&recording), ["Réf", "Öz"]);
    assert_eq!(events(&recording), [(5, "café"), (12, "猫"), (12, "key")]);
    assert_eq!(microvolts(&recording).column(15).to_vec(), [1.5, 1500.0]);
    assert!(!format!("{recording:?}").contains(&Edf::PATIENT[..11]));
}

#[test]
fn gaps_between_records_become_breaks() {
    let lists = ["+0.5\x14\x14\0+0.7\x14a\x14", "+1.5\x14\x14\0+5\x14lost\x14", "+60\x14\x14\0+60.3\x14b\x14"];
    let edf = Edf { reserved: "EDF+D", annotations: lists.map(Vec::from).into(), ..plain(vec![cz(30)]) };
    let recording = opened(edf.bytes()).unwrap();
    assert_eq!((breaks(&recording), events(&recording)), (&[20][..], vec![(2, "a"), (19, "lost"), (23, "b")]));
}

#[test]
fn keeps_the_rate_of_the_eeg_and_names_the_rest() {
    let others = [("EMG", 40), ("Belt", 2), ("Snore", 2)].map(|(name, rate)| EdfSignal::new(name, rate, vec![0; rate]));
    let recording = opened(plain([&others[..], &[cz(10), cz(10)]].concat()).bytes()).unwrap();
    assert_eq!((names(&recording), recording.sample_rate_hz), (vec!["Cz", "Cz-2"], 10.0));
    assert_notice(&recording, "EMG (40 Hz), Belt (2 Hz), Snore (2 Hz)");
}

#[test]
fn large_records_of_24_bits_keep_their_sign() {
    let digital: Vec<i32> = (0..40_000).map(|sample| sample * 400 - 8_000_000).collect();
    let signal = |name| EdfSignal { limits: ["-1", "1", "-1", "1"], ..EdfSignal::new(name, 20_000, digital.clone()) };
    let recording = opened(Edf { is_bdf: true, ..plain(vec![signal("Cz"), signal("Pz")]) }.bytes()).unwrap();
    assert!(microvolts(&recording).row(1).iter().map(|&value| value as i32).eq(digital));
}

#[test]
fn a_truncated_file_gives_its_whole_records_and_absurd_sizes_are_refused() {
    let edf = plain(vec![cz(30)]);
    let recording = opened(edf.bytes()[..512 + 45].into()).unwrap();
    assert_eq!(recording.sample_count, 20);
    assert_notice(&recording, "2 of the 3 records");
    assert_refused(opened(edf.bytes()[..400].into()), "inside its header");
    assert_refused(opened(with_field(&edf, 252, "9999")), "9999 channels");
    assert_refused(opened(with_field(&edf, 236, "9e15")), "the limit is");
    assert_refused(opened(with_field(&edf, 256 + 216, "99999999")), "sample rate");
    assert_refused(opened(with_field(&edf, 244, "0")), "length of a record");
}

#[test]
fn jittered_starts_are_no_gaps_and_lists_may_run_together() {
    let lists = [
        "+0\x14\x14",
        "+1.004\x14\x14+1.5\x14-1\x14+1.7\x151\x14b\x14",
        "+1.997\x14\x14",
        "+3.25\x14\x14\0+3.35\x150.2\x14BAD_ACQ_SKIP\x14",
    ];
    let signal = EdfSignal::new("Cz", 250, vec![0; 1000]);
    let recording =
        opened(Edf { reserved: "EDF+D", annotations: lists.map(Vec::from).into(), ..plain(vec![signal]) }.bytes())
            .unwrap();
    assert_eq!((events(&recording), breaks(&recording)), (vec![(375, "-1"), (425, "b")], &[750, 775, 825][..]));
}
