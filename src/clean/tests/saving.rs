use std::fs;

use super::{prepared, settings};
use crate::clean::{Destination, Saved, save};
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::labels::{Change, LabelLog, Mark, Source};
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::trial::{Class, TrialId};

fn copy(session: &Session, destination: &Destination, progress: &Progress) -> Result<Saved> {
    let options = "--reference average";
    save(session, &settings(options), &prepared(&session.eeg, options), None, destination, progress)
}

fn answer(log: &mut LabelLog, trial: usize) {
    let mark = Some(Mark::Labelled { class: Class::Target, source: Source::Analyst });
    log.apply(&[Change { trial: TrialId(trial), mark }]).unwrap();
}

#[test]
fn an_open_log_in_the_data_folder_is_carried_whole_and_no_other_is_lost() {
    let (folder, data_dir, progress) =
        (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap(), Progress::default());
    let session = planted(Planted { trials: 10, ..Planted::default() });
    let mut open = LabelLog::open(&session, data_dir.path()).unwrap();
    (0..3).for_each(|trial| answer(&mut open, trial));
    open.undo().unwrap();
    let path = folder.path().join("clean.h5");
    let mut destination = Destination { path, overwrite: Overwrite::Refuse, data_dir: data_dir.path().into() };

    let cancelled = Progress::default();
    cancelled.cancel();
    assert_eq!(copy(&session, &destination, &cancelled), Err(Error::Cancelled));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);

    assert_eq!(copy(&session, &destination, &progress).unwrap().labelled, 2);
    let cleaned = Session::open(&destination.path, &progress).unwrap();
    let mut carried = LabelLog::open(&cleaned, data_dir.path()).unwrap();
    assert!(carried.labels() == open.labels() && carried.can_redo());
    answer(&mut carried, 7);
    let (log_path, later) = (carried.path().to_owned(), fs::read(carried.path()).unwrap());

    fs::remove_file(&destination.path).unwrap();
    destination.overwrite = Overwrite::Allow;
    assert!(copy(&session, &destination, &progress).unwrap_err().to_string().contains("in use"));
    drop(carried);
    destination.overwrite = Overwrite::Refuse;
    assert!(copy(&session, &destination, &progress).unwrap_err().to_string().contains("labels.jsonl: the file exists"));
    assert!(!destination.path.exists());
    destination.overwrite = Overwrite::Allow;
    assert_eq!(copy(&session, &destination, &progress).unwrap().notices.len(), 1);
    assert_eq!(fs::read(folder.path().join("clean.labels.old-1.jsonl")).unwrap(), later);
    assert_eq!(fs::read(log_path).unwrap(), fs::read(open.path()).unwrap());
}

#[test]
fn a_session_without_labels_gets_no_log() {
    let folder = tempfile::tempdir().unwrap();
    let (path, data_dir) = (folder.path().join("clean.h5"), folder.path().join("data"));
    let session = planted(Planted { trials: 10, ..Planted::default() });
    copy(&session, &Destination { path, overwrite: Overwrite::Refuse, data_dir }, &Progress::default()).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
