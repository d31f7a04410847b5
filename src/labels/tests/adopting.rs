//! Which trials the rows of a table mean.

use super::*;
use crate::error::Result;
use crate::labels::Offer;
use crate::trial::PictureId;

/// Trials 0 and 3 show one picture, trial 4 is a clip, and trial 5 shows nothing.
fn offer(table: impl AsRef<[u8]>) -> Result<Offer> {
    let mut sandbox = Sandbox::new();
    let names = ["day/a.png", "night/a.png", "=Мост.JPG", "café 1.png", "clip-2.png", "unused.png"];
    let shown: [&[usize]; TRIALS] = [&[0], &[1], &[2], &[0], &[3, 4], &[]];
    sandbox.session.pictures.names = names.map(String::from).into();
    sandbox.session.pictures.shown = shown.map(|frames| frames.iter().copied().map(PictureId).collect()).into();
    fs::write(sandbox.path("table.csv"), table).unwrap();
    Offer::from_table(&sandbox.path("table.csv"), &sandbox.session)
}

fn trials(table: impl AsRef<[u8]>) -> Vec<usize> {
    offer(table).unwrap().answers.into_keys().map(|trial| trial.0).collect()
}

#[test]
fn a_picture_means_all_its_showings_and_a_trial_only_itself() {
    assert_eq!(trials("picture,label\nday/a.png,yes"), [0, 3]);
    assert_eq!(trials("trial,label\n3,yes\n5,no\n3,1\n1,"), [3, 5]);
    assert_eq!(trials("trial,picture,label\n3,day/a.png,yes\n,night/a.png,no"), [1, 3]);
    assert_eq!(trials("trial,picture,label,showings\n0,day/a.png,yes,2"), [0, 3]);
}

#[test]
fn names_match_as_loosely_as_is_safe() {
    assert_eq!(trials("picture,label\ncafe\u{301}\u{a0}1.png,yes"), [4]);
    assert_eq!(trials("trial,label\n３,ｙｅｓ\n5,０"), [3, 5]);
    assert_eq!(trials("image,class\nC:\\study\\Night\\A.PNG,yes\n=мост,0"), [1, 2]);
    assert_eq!(trials("picture,label\n'=Мост.JPG,yes"), [2]);
    assert_eq!(trials(encoding_rs::WINDOWS_1251.encode("picture;label\n=Мост.JPG;yes").0), [2]);
}

#[test]
fn a_later_frame_can_only_make_its_clip_a_target() {
    assert_eq!(trials("picture,label\nclip-2.png,yes"), [4]);
    let offer = offer("picture,label\nclip-2.png,no\nunused.png,yes").unwrap();
    assert!(offer.answers.is_empty());
    assert_mentions(&offer.notices.concat(), &["passed over", ": 2", "line 2"]);
}

#[test]
fn a_bad_row_is_named() {
    let cases: [(&str, &[&str]); 10] = [
        ("trial,label\n0,yes\n\n1,maybe", &["line 4", "'maybe'"]),
        ("trial,label\n6,yes", &["line 2", "'6'", "0 to 5"]),
        ("trial,label\n-1,yes", &["line 2", "'-1'"]),
        ("trial,label\n1.5,yes", &["line 2", "'1.5'", "whole number"]),
        ("trial,label\n,yes", &["line 2", "no trial or picture"]),
        ("trial,picture,label\n3,,yes\n,day/a.png,no", &["line 3", "contradicts line 2", "trial 3"]),
        ("trial,picture,label\n1,day/a.png,yes", &["line 2", "showed 'night/a.png'", "from 0"]),
        ("picture,label\na.png,yes", &["line 2", "'day/a.png' or 'night/a.png'"]),
        ("picture,label\nb.png,yes", &["line 2", "'b.png'", "not in the session"]),
        ("number,label\n1,yes", &["'trial' or 'picture'", "number, label"]),
    ];
    for (table, words) in cases {
        assert_mentions(&offer(table).unwrap_err(), &[&["table.csv"], words].concat());
    }
}

#[test]
fn the_truth_is_adopted_by_block_and_keeps_earlier_sources() {
    let mut sandbox = Sandbox::new();
    let (yes, no) = (Some(Class::Target), Some(Class::NonTarget));
    sandbox.session.truth.classes = Some(vec![yes, no, None, yes, no, None]);
    let refusal = |sandbox: &Sandbox, blocks| Offer::from_truth(&sandbox.session, blocks).unwrap_err();
    assert_mentions(&refusal(&sandbox, &[1]), &["no blocks"]);
    sandbox.session.blocks = Some(vec![1, 1, 1, 2, 2, 7]);
    assert_mentions(&refusal(&sandbox, &[1, 3]), &["no block 3", "1, 2, 7"]);
    assert_mentions(&refusal(&sandbox, &[7]), &["none of the 1 trials"]);

    let labels = [(TrialId(0), TARGET), (TrialId(1), TARGET)].into_iter().collect();
    let mark = Some(Mark::Labelled { class: Class::NonTarget, source: Source::Marker });
    assert_eq!(
        Offer::from_truth(&sandbox.session, &[1]).unwrap().changes(&labels),
        [Change { trial: TrialId(1), mark }]
    );
    assert_eq!(Offer::from_truth(&sandbox.session, &[]).unwrap().answers.len(), 4);
}
