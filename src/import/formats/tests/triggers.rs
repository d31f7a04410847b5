use super::super::triggers::Triggers;
use super::*;

/// Each level is a value and its length in samples.
fn read(levels: &[(i64, usize)]) -> Vec<(i64, String)> {
    let mut line = Triggers::new(&ReadOptions::default());
    line.feed(levels.iter().flat_map(|&(value, length)| std::iter::repeat_n(value as f64, length)));
    line.finish("Trigger", &mut Vec::new()).events.into_iter().map(|event| (event.sample, event.code)).collect()
}

#[track_caller]
fn assert_read(levels: &[(i64, usize)], wanted: &[(i64, u32)]) {
    assert_eq!(read(levels), wanted.iter().map(|&(sample, code)| (sample, code.to_string())).collect::<Vec<_>>());
}

#[test]
fn a_held_button_costs_no_picture() {
    let levels = [
        (0, 10),
        (2, 5),
        (0, 5),
        (256, 10),
        (257, 5),
        (256, 5),
        (0, 10),
        (1, 2),
        (257, 3),
        (256, 5),
        (0, 10),
        (1, 5),
        (0, 5),
        (257, 5),
        (256, 5),
        (0, 5),
    ];
    assert_read(&levels, &[(10, 2), (20, 256), (30, 1), (50, 1), (52, 256), (70, 1), (80, 1), (80, 256)]);
}

#[test]
fn a_code_that_follows_another_with_no_rest_stays_whole() {
    assert_read(&[(0, 10), (1, 5), (3, 5), (0, 10), (1, 5), (2, 5), (0, 10)], &[(10, 1), (15, 3), (30, 1), (35, 2)]);
}

#[test]
fn bits_a_sample_apart_are_one_code_but_pulses_of_one_sample_all_count() {
    assert_read(&[(0, 10), (16, 1), (17, 5), (1, 1), (0, 3), (16, 6), (0, 4)], &[(10, 17), (20, 16)]);
    assert_read(&[(0, 10), (16, 1), (0, 9), (17, 1), (0, 9)], &[(10, 16), (20, 17)]);
}

#[test]
fn on_a_line_that_never_rests_every_change_counts() {
    assert_read(&[(0, 5), (1, 10), (3, 10), (2, 10), (3, 10), (1, 10)], &[(5, 1), (15, 3), (25, 2), (35, 3), (45, 1)]);
}

#[test]
fn all_ones_is_a_rest_or_means_no_change() {
    for rest in [-1, 255, 65_535] {
        assert_read(&[(rest, 20), (1, 4), (rest, 16), (2, 4), (rest, 16)], &[(20, 1), (40, 2)]);
    }
    let changes = [
        (-1, 10),
        (1, 1),
        (-1, 4),
        (65, 1),
        (-1, 4),
        (1, 1),
        (-1, 4),
        (0, 1),
        (-1, 14),
        (2, 1),
        (-1, 4),
        (0, 1),
        (-1, 9),
    ];
    assert_read(&changes, &[(10, 1), (15, 64), (40, 2)]);
}

#[test]
fn high_bits_are_masked_only_if_they_stand_alone() {
    assert_read(&[(0, 10), (100_001, 3), (0, 7), (200_001, 3), (0, 7)], &[(10, 100_001), (20, 200_001)]);
    assert_read(&[(65_536, 10), (65_537, 3), (0, 7), (2, 3), (0, 7)], &[(10, 1), (20, 2)]);
}

#[test]
fn joins_and_skips_are_breaks_in_any_format() {
    let marks = [(50, "Comment/BAD boundary"), (50, "Comment/EDGE boundary"), (60, "S/1"), (120, "Stimulus/boundary")];
    for (name, write) in [
        ("a.edf", fixture::write_edf as fn(&Path, &[&str], usize, &Array2<f32>, &[(usize, &str)])),
        ("a.vhdr", fixture::write_brainvision),
        ("a.xdf", xdf::write),
    ] {
        let folder = tempfile::tempdir().unwrap();
        write(&folder.path().join(name), &["Cz"], 100, &ramps(1, 200), &marks);
        let recording = open(&folder.path().join(name)).unwrap();
        assert_eq!((events(&recording), breaks(&recording)), (vec![(60, "S/1")], &[50, 120][..]), "{name}");
    }
}

#[test]
fn formats_that_are_not_read_are_named() {
    let egi = [0, 0, 0, 4, 7, 228, 0, 1, 0, 1, 0, 10, 0, 0, 0, 0];
    for (name, bytes, maker) in [
        ("a.cnt", &b"RIFF\0\0\0\0CNT LIST\0\0\0\0"[..], "ANT Neuro"),
        ("a.cdt", b"\x01\x02", "Curry"),
        ("a.raw", &egi, "EGI"),
    ] {
        assert_refused(open_bytes(name, bytes, &ReadOptions::default()), maker);
    }
    assert_refused(open_bytes("a.raw", [0x9A; 64], &ReadOptions::default()), "the format is unknown");
}
