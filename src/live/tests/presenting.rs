use crate::live::{Beat, Presenter, Sight, Status, Viewing};
use crate::trial::PictureId;

const REFRESH_S: f64 = 1.0 / 60.0;
const STEADY: Beat = Beat { refresh_s: REFRESH_S, is_steady: true };

fn pictures(count: usize) -> Vec<PictureId> {
    (0..count).map(PictureId).collect()
}

/// Each picture with a refresh: as the screen showed them, and as they were stamped.
type Onsets = Vec<(PictureId, usize)>;

/// A screen on which the nth frame takes `refreshes(n)` to appear. The headset is silent within `dropout_s`.
fn watch(
    presenter: &mut Presenter,
    refreshes: impl Fn(usize) -> usize,
    dropout_s: Option<[f64; 2]>,
) -> (Onsets, Onsets) {
    let (mut on_screen, mut stamped, mut refresh, mut before) = (Vec::new(), Vec::new(), 0, Sight::Cross);
    let mut status = Status::default();
    for frame in 0.. {
        let now_s = refresh as f64 * REFRESH_S;
        match dropout_s {
            Some([from_s, to_s]) if (from_s..to_s).contains(&now_s) => {}
            gap => {
                (status.heard_at_s, status.gaps_s) =
                    (Some(now_s), gap.into_iter().filter(|gap| gap[1] <= now_s).collect())
            }
        }
        stamped.extend(presenter.frame(now_s, &status).map(|picture| (picture, refresh)));
        refresh += refreshes(frame);
        match presenter.sight() {
            Sight::Done => break,
            sight @ Sight::Picture(picture, _) if sight != before => on_screen.push((picture, refresh)),
            _ => {}
        }
        before = presenter.sight();
    }
    (on_screen, stamped)
}

#[test]
fn each_picture_lasts_its_whole_number_of_refreshes() {
    for (per_second, refreshes) in [(2.0, 30), (7.0, 9), (10.0, 6)] {
        let mut presenter = Presenter::new(&pictures(40), STEADY, per_second);
        let (on_screen, stamped) = watch(&mut presenter, |_| 1, None);
        assert!(on_screen.windows(2).all(|pair| pair[1].1 - pair[0].1 == refreshes), "{on_screen:?}");
        assert_eq!((stamped.len(), stamped, presenter.report.late_frames), (40, on_screen, 0));
    }
}

#[test]
fn a_stamp_belongs_to_the_frame_that_first_showed_its_picture_also_when_frames_are_late() {
    let mut presenter = Presenter::new(&pictures(200), STEADY, 10.0);
    let (on_screen, stamped) = watch(&mut presenter, |frame| [1, 1, 1, 2, 1, 1, 1, 1, 9, 1, 3][frame % 11], None);
    assert_eq!(stamped, on_screen);
    assert_eq!(stamped.iter().map(|(picture, _)| *picture).collect::<Vec<_>>(), pictures(200));
    assert!(stamped.windows(2).any(|pair| pair[1].1 - pair[0].1 > 9) && presenter.report.late_frames > 100);
}

#[test]
fn a_dropout_pauses_the_pictures_and_those_that_it_cost_come_again() {
    let mut presenter = Presenter::new(&pictures(100), STEADY, 10.0);
    let (_, stamped) = watch(&mut presenter, |_| 1, Some([6.0, 11.0]));
    let onset_s = |refresh: usize| refresh as f64 * REFRESH_S;
    assert!(stamped.iter().all(|(_, refresh)| !(7.1..12.9).contains(&onset_s(*refresh))));
    let mut whole: Vec<_> =
        stamped.iter().filter(|(_, refresh)| !(4.501..11.0).contains(&onset_s(*refresh))).map(|it| it.0).collect();
    whole.sort_unstable();
    assert_eq!((whole, presenter.report.repeated), (pictures(100), stamped.len() - 100));
}

#[test]
fn only_frames_that_keep_a_beat_give_the_refresh_rate() {
    let frames = |step_s: &dyn Fn(usize) -> f64| {
        (0..46).scan(0.0, |now_s, frame| Some(*now_s).inspect(|_| *now_s += step_s(frame))).collect::<Vec<_>>()
    };
    let fast = Beat::of(&frames(&|frame| if frame == 7 { 0.1 } else { 1.0 / 144.0 }));
    assert!(fast.is_steady && (fast.pace_near(10.0) - 144.0 / 14.0).abs() < 1e-6);
    assert!(!Beat::of(&frames(&|frame| 0.004 + 0.003 * (frame % 5) as f64)).is_steady);
}

#[test]
fn a_viewing_shows_all_once_in_even_blocks_and_keeps_likely_targets_apart() {
    let (others, likely) = (pictures(1000), (1000..1040).map(PictureId).collect::<Vec<_>>());
    let Viewing { blocks, .. } = Viewing::new(others, likely, 10.0, 3);
    assert_eq!(blocks.iter().map(|block| block.pictures.len()).collect::<Vec<_>>(), [50, 260, 260, 260, 260]);
    let mut order: Vec<_> = blocks[1..].iter().flat_map(|block| block.pictures.clone()).collect();
    assert!(order.windows(8).all(|run| run.iter().filter(|picture| picture.0 >= 1000).count() <= 1));
    order.sort_unstable();
    assert_eq!(order, pictures(1040));
}
