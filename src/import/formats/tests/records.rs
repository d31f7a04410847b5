//! BCI2000, GDF and Neuroscan's CNT.

use super::*;
use crate::trial::Class;

const NAMES: [&str; 2] = ["Cz", "Pz"];
const SAMPLES: usize = 200;

fn stored(channel: usize, sample: usize) -> i16 {
    (sample * sample % 211 + 300 * channel) as i16 - 100
}

fn put(bytes: &mut [u8], at: usize, value: &[u8]) {
    bytes[at..at + value.len()].copy_from_slice(value);
}

/// Each stored value stands for `(value - 10) / 2` microvolts.
#[track_caller]
fn read_and_damage(name: &str, bytes: &[u8], format: Format) -> Recording {
    let (_folder, path) = folder_with(name, bytes);
    assert_survives_damage(&path, &path);
    let recording = open_bytes("misnamed.xyz", bytes, &ReadOptions::default()).unwrap();
    assert_eq!((recording.format, names(&recording), recording.sample_rate_hz), (format, NAMES.into(), 100.0));
    let wanted = Array2::from_shape_fn((2, SAMPLES), |(channel, sample)| f32::from(stored(channel, sample) - 10) / 2.0);
    assert!((microvolts(&recording) - wanted).iter().all(|error| error.abs() < 1e-3));
    recording
}

#[test]
fn bci2000_gives_trials_where_the_code_rises() {
    let rest = "\r\n[ State Vector Definition ]\r\nStimulusCode 9 0 0 3\r\nStimulusType 1 0 1 4\r\nKeyDown 3 0 0 0\r\n[ Parameter Definition ]\r\n\
        Source int SamplingRate= 0.1kHz 256 1 % // rate\r\nSource list ChannelNames= 2 %43z Pz % % %\r\n\
        Source floatlist SourceChGain= 2 0.5 0.0005mV 1 % %\r\nSource floatlist SourceChOffset= { a b } 10 10 0 % %\r\n\r\n";
    let first =
        |length: usize| format!("BCI2000V= 1.1 HeaderLen= {length:5} SourceCh= 2 StatevectorLen= 2 DataFormat= int16");
    let mut bytes = (first(first(0).len() + rest.len()) + rest).into_bytes();
    for sample in 0..SAMPLES {
        let states: u16 = match sample {
            20..30 => 300 << 3,
            50..60 => 7 << 3 | 1 << 12,
            90..95 => 5,
            _ => 0,
        };
        bytes.extend([stored(0, sample).to_le_bytes(), stored(1, sample).to_le_bytes(), states.to_le_bytes()].concat());
    }
    let recording = read_and_damage("a.dat", &bytes, Format::Bci2000);
    let trials = [(20, "StimulusType/0"), (20, "StimulusCode/300"), (50, "StimulusType/1"), (50, "StimulusCode/7")];
    assert_eq!(events(&recording), [&trials[..], &[(90, "KeyDown/5")]].concat());
    assert!(recording.trial_rows.iter().map(|row| row.class).eq([Class::NonTarget, Class::Target].map(Some)));
}

#[test]
fn gdf_of_every_version_counts_positions_from_one() {
    for (version, each) in [("1.25", 1), ("2.20", 50), ("2.51", 100)] {
        let (mut bytes, is_first) = (vec![0; 768], version == "1.25");
        put(&mut bytes, 0, format!("GDF {version}").as_bytes());
        put(&mut bytes, 184, &if is_first { 768_u16 } else { 3 }.to_le_bytes());
        put(&mut bytes, 236, &((SAMPLES / each) as i64).to_le_bytes());
        let fraction = [(each as u32).to_le_bytes(), 100_u32.to_le_bytes()].concat();
        put(&mut bytes, 244, &if version == "2.51" { 1_f64.to_le_bytes().into() } else { fraction });
        bytes[252] = 2;
        for (channel, name) in NAMES.iter().enumerate() {
            let mut field =
                |before: usize, width: usize, value: &[u8]| put(&mut bytes, 256 + 2 * before + width * channel, value);
            field(0, 16, name.as_bytes());
            if is_first {
                field(96, 8, b"mV")
            } else {
                field(102, 2, &4274_u16.to_le_bytes())
            }
            let digital =
                |value: i16| if is_first { i64::from(value).to_le_bytes() } else { f64::from(value).to_le_bytes() };
            for (before, value) in
                [(104, 0_f64.to_le_bytes()), (112, 0.5_f64.to_le_bytes()), (120, digital(10)), (128, digital(1010))]
            {
                field(before, 8, &value);
            }
            field(216, 4, &[each as u8]);
            field(220, 4, &[3]);
        }
        for (first, channel) in (0..SAMPLES).step_by(each).flat_map(|first| [(first, 0), (first, 1)]) {
            bytes.extend((first..first + each).flat_map(|sample| stored(channel, sample).to_le_bytes()));
        }
        bytes.extend(if is_first {
            vec![1, 100, 0, 0, 3, 0, 0, 0]
        } else {
            [[1, 3, 0, 0], 100_f32.to_le_bytes()].concat()
        });
        bytes.extend([21_u32, 101, 151].map(u32::to_le_bytes).concat());
        bytes.extend([33_285_u16, 0x7FFE, 2].map(u16::to_le_bytes).concat());
        let recording = read_and_damage("a.gdf", &bytes, Format::Gdf);
        assert_eq!(
            (events(&recording), breaks(&recording)),
            (vec![(20, "33285"), (150, "2")], &[100][..]),
            "{version}"
        );
    }
}

#[test]
fn cnt_finds_its_width_and_its_end_whatever_the_header_counts() {
    for (width, claimed, padding) in [(2, 0, 0), (4, 0, 0), (2, SAMPLES, 1000), (4, SAMPLES, 0), (4, 0, 64), (2, 7, 0)]
    {
        let mut bytes = vec![0; 1050];
        put(&mut bytes, 0, b"Version 3.0");
        (bytes[370], bytes[376]) = (2, 100);
        put(&mut bytes, 864, &(claimed as u32).to_le_bytes());
        put(&mut bytes, 886, &((1050 + 2 * width * SAMPLES + padding) as u32).to_le_bytes());
        for (channel, name) in NAMES.iter().enumerate() {
            for (at, value) in
                [(0, name.as_bytes()), (47, &[10]), (59, &51.2_f32.to_le_bytes()), (71, &2_f32.to_le_bytes())]
            {
                put(&mut bytes, 900 + 75 * channel + at, value);
            }
        }
        for (sample, channel) in (0..SAMPLES).flat_map(|sample| [(sample, 0), (sample, 1)]) {
            bytes.extend(&i32::from(stored(channel, sample)).to_le_bytes()[..width]);
        }
        bytes.extend(vec![0; padding]);
        bytes.extend([1, 24, 0, 0, 0, 0, 0, 0, 0]);
        for (codes, sample) in [([109, 0, 0, 0], 20), ([0, 0, 0, 1], 60), ([0, 0, 0, 0xE0], SAMPLES)] {
            bytes.extend([codes, ((1050 + 2 * width * sample) as u32).to_le_bytes()].concat());
        }
        let recording = read_and_damage("a.cnt", &bytes, Format::Cnt);
        assert_eq!((events(&recording), breaks(&recording)), (vec![(20, "109"), (60, "KeyPad Response 1")], &[][..]));
    }
}
