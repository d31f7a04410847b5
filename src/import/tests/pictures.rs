use super::*;
use crate::trial::TrialId;

impl Sandbox {
    /// Each is as wide as its place in `names`, from 1. Gives the flag that names their folder.
    fn pictures(&self, names: &[&str]) -> String {
        for (width, name) in (1..).zip(names) {
            let path = self.path("pictures").join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            image::RgbImage::new(width, 2).save(path).unwrap();
        }
        format!("--pictures {}", self.word("pictures"))
    }
}

fn widths(session: &Session) -> Vec<u32> {
    let width = |trial| session.pictures.decode(session.pictures.cover(trial).unwrap()).unwrap().width();
    TrialId::all(session.trial_count()).map(width).collect()
}

#[test]
fn a_folder_is_dealt_out_in_natural_order_and_embedded() {
    let sandbox = Sandbox::new();
    let flags = sandbox.pictures(&["1.png", "2.png", "10.JPG", ".hidden.png", "old/3.png"]) + " --stimulus 1,2";
    fs::write(sandbox.path("pictures/Thumbs.db"), "x").unwrap();
    let linked = sandbox.saved(&plan(&[three_trials("a")], &format!("{flags} --link")));
    assert_eq!((linked.pictures.is_linked(), &*linked.pictures.names[2]), (true, "pictures/10.JPG"));
    let session = sandbox.saved(&plan(&[three_trials("a")], &flags));
    fs::remove_dir_all(sandbox.path("pictures")).unwrap();
    assert_eq!(*session.pictures.names, ["1.png", "2.png", "10.JPG"]);
    assert_eq!(widths(&session), [1, 2, 3]);
}

#[test]
fn counts_that_differ_are_refused_even_when_the_codes_look_like_names() {
    let sandbox = Sandbox::new();
    let flags = sandbox.pictures(&["1.png", "2.png", "3.png", "4.png"]) + " --stimulus 1,2";
    assert_refused(&[three_trials("a")], &flags, Field::Pictures, &["4 pictures", "3 trials"]);
}

#[test]
fn a_trial_outside_the_recording_takes_its_picture_with_it() {
    let sandbox = Sandbox::new();
    let flags = sandbox.pictures(&["1.png", "2.png", "3.png"]) + " --stimulus s";
    assert_eq!(widths(&sandbox.saved(&plan(&[run("a", &[(-9, "s"), (50, "s"), (90, "s")])], &flags))), [2, 3]);
}

#[test]
fn a_table_names_pictures_as_the_stimulus_computer_knew_them() {
    let sandbox = Sandbox::new();
    let pictures = sandbox.pictures(&["cats/1.png", "dogs/1.png", "dogs/Rex.png"]);
    let flags =
        |names: &str| format!("{pictures} --stimulus 1,2 {}", sandbox.table("log.csv", &format!("picture\n{names}")));
    let session = sandbox.saved(&plan(&[three_trials("a")], &flags("C:\\lab\\dogs\\1.png\nrex.PNG\ncats/1.png\n")));
    assert_eq!(widths(&session), [2, 3, 1]);
    assert_refused(&[three_trials("a")], &flags("1.png\nRex.png\nRex.png\n"), Field::Pictures, &["cats/1.png, dogs"]);
    assert_refused(&[three_trials("a")], &flags("a/Rex.png\nb/Rex.png\nRex.png\n"), Field::Pictures, &["both a/Rex"]);
    let lacking = flags("Rex.png\nTom.png\nRex.png\n");
    assert_refused(&[three_trials("a")], &lacking, Field::Pictures, &["1 of 2 pictures (Tom.png)"]);
    assert_noticed(&plan(&[three_trials("a")], &format!("{lacking} --link")), "Tom.png");
}

#[test]
fn pictures_beside_a_table_are_found_and_none_need_be_there() {
    let sandbox = Sandbox::new();
    let flags = sandbox.table("log.csv", "onset,picture\n2.5,pictures/b.png\n5.5,pictures/a.png\n");
    let absent = plan(&[run("a", &[])], &flags);
    assert_noticed(&absent, "2 of 2 pictures");
    assert!(sandbox.saved(&absent).pictures.is_empty());
    sandbox.pictures(&["a.png", "b.png"]);
    assert_eq!(widths(&sandbox.saved(&plan(&[run("a", &[])], &flags))), [2, 1]);
}

#[test]
fn markers_name_their_pictures() {
    let sandbox = Sandbox::new();
    let pictures = sandbox.pictures(&["cat.png", "my dog.png"]);
    for (dog, cat, codes) in [
        ("Comment/my dog.png", "show cat.png 3", ""),
        ("my dog", "Stimulus/cat", "--target cat --non-target '*dog'"),
        ("my dog.png", "{\"image\": \"cat.png\"}", "--stimulus '*.png*'"),
    ] {
        let runs = [run("a", &[(10, "start"), (100, dog), (200, cat), (300, dog)])];
        let session = sandbox.saved(&plan(&runs, &format!("{pictures} {codes}")));
        assert_eq!((widths(&session), session.pictures.count()), (vec![2, 1, 2], 2), "{dog}");
    }
}

#[test]
fn a_picture_that_cannot_be_decoded_is_named() {
    let sandbox = Sandbox::new();
    let flags = sandbox.pictures(&["1.png", "2.png", "3.png"]) + " --stimulus 1,2";
    let whole = fs::read(sandbox.path("pictures/2.png")).unwrap();
    fs::write(sandbox.path("pictures/2.png"), &whole[..40]).unwrap();
    let written =
        plan(&[three_trials("a")], &flags).write(&sandbox.path("s.h5"), Overwrite::Refuse, &Progress::default());
    assert!(written.unwrap_err().to_string().contains("1 of 3 pictures cannot be decoded (2.png)"));
    assert_eq!(sandbox.names(), ["pictures"]);
    fs::write(sandbox.path("pictures/2.png"), "no picture").unwrap();
    assert_refused(&[three_trials("a")], &flags, Field::Pictures, &["2.png"]);
}
