//! Vectors of folders and of drawn pictures, by the tiny model, and what the cache saves.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use tempfile::TempDir;

use crate::error::Error;
use crate::import::natural_order;
use crate::progress::Progress;
use crate::session::{DrawPicture, PictureSource, Pictures};
use crate::trial::PictureId;
use crate::vision::fixture::pattern;
use crate::vision::store::Store;
use crate::vision::{Resolution, Vectors, Vision, digests, pictures_in};

fn pixels(side: usize) -> Resolution {
    side.to_string().parse().unwrap()
}

fn rows(vectors: &Vectors) -> Vec<Option<Vec<f32>>> {
    (0..vectors.count()).map(|picture| vectors.of_picture(PictureId(picture)).map(<[f32]>::to_vec)).collect()
}

fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = walkdir::WalkDir::new(folder).into_iter().flatten().map(walkdir::DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// The tiny model, beside a folder of the pictures `0.bmp` and so on, which all have one size and one old date.
struct Bench {
    dir: TempDir,
    vision: Vision,
}

impl Bench {
    fn new(pictures: u32) -> Self {
        let dir = tempfile::tempdir().unwrap();
        let bench = Self { vision: Vision::tiny_installed(&dir.path().join(".data")), dir };
        (0..pictures).for_each(|variant| bench.save(&format!("{variant}.bmp"), variant));
        bench
    }

    fn save(&self, name: &str, variant: u32) {
        let path = self.dir.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        pattern(40, variant).save(&path).unwrap();
        let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
        File::options().write(true).open(path).unwrap().set_modified(long_ago).unwrap();
    }

    fn pictures(&self) -> Pictures {
        pictures_in(self.dir.path(), natural_order, &Progress::default()).unwrap()
    }

    fn embed(&self) -> Vectors {
        self.vision.embed(&self.pictures(), pixels(112), &Progress::default()).unwrap()
    }
}

/// Counts its drawings, and cancels the work at one of them.
#[derive(Default)]
struct Painter {
    first_variant: u32,
    drawn: AtomicUsize,
    cancel_at: Option<(usize, Progress)>,
}

impl std::fmt::Debug for Painter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.first_variant.fmt(f)
    }
}

impl DrawPicture for Painter {
    fn draw(&self, picture: PictureId) -> image::RgbImage {
        let drawn = self.drawn.fetch_add(1, Relaxed);
        self.cancel_at.iter().filter(|(at, _)| drawn == *at).for_each(|(_, progress)| progress.cancel());
        pattern(40, self.first_variant + picture.0 as u32)
    }
}

fn drawn_by(painter: &Arc<Painter>, count: usize) -> Pictures {
    let names = vec![String::new(); count].into();
    Pictures { names, source: PictureSource::Drawn(painter.clone()), ..Pictures::default() }
}

#[test]
fn a_folder_is_listed_at_any_depth_in_natural_order() {
    let bench = Bench::new(0);
    let refusal = pictures_in(bench.dir.path(), natural_order, &Progress::default()).unwrap_err();
    assert!(refusal.to_string().contains("no pictures in the folder"));
    for name in ["b/10.png", "b/2.JPG", "a.bmp", "b/deeper.png/1.gif", "._a.png", ".hidden/1.png"] {
        bench.save(name, 0);
    }
    fs::write(bench.dir.path().join("notes.txt"), "").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(bench.dir.path(), bench.dir.path().join("b/circle")).unwrap();
    assert_eq!(*bench.pictures().names, ["a.bmp", "b/2.JPG", "b/10.png", "b/deeper.png/1.gif"]);
}

#[test]
fn a_vector_is_computed_once_for_each_content_and_resolution() {
    let bench = Bench::new(5);
    bench.save("5.bmp", 0);
    let first = bench.embed();
    assert_eq!((first.computed, &rows(&first)[5]), (5, &rows(&first)[0]));
    assert_ne!(rows(&first)[1], rows(&first)[0]);

    fs::rename(bench.dir.path().join("2.bmp"), bench.dir.path().join("02.bmp")).unwrap();
    let second = bench.embed();
    assert_eq!((second.computed, rows(&second)), (0, rows(&first)));
    assert_eq!(bench.vision.embed(&bench.pictures(), pixels(28), &Progress::default()).unwrap().computed, 5);

    pattern(40, 9).save(bench.dir.path().join("1.bmp")).unwrap();
    let changed = bench.embed();
    assert_eq!(changed.computed, 1);
    assert_ne!(rows(&changed)[1], rows(&first)[1]);
}

#[test]
fn an_unchanged_file_is_not_read_again() {
    let bench = Bench::new(2);
    let (folder, progress) = (bench.vision.cache_folder(), Progress::default());
    let digests = || digests::of_all(&bench.pictures(), &folder, &progress).unwrap();
    let real = digests();
    // Only reading the files could show that these digests are made up.
    let keys = &files_in(&folder, "keys")[0];
    let stamps = fs::read(keys).unwrap();
    fs::remove_file(keys).unwrap();
    let store = Store::new(folder.join("digests"), 32);
    stamps.as_chunks().0.iter().for_each(|stamp| store.add(stamp, &[7; 32]));
    assert_eq!(digests(), [Ok([7; 32]), Ok([7; 32])]);

    pattern(40, 0).save(bench.dir.path().join("1.bmp")).unwrap();
    assert_eq!(digests(), [Ok([7; 32]), real[0].clone()]);
}

#[test]
fn broken_and_missing_pictures_have_a_reason_instead_of_a_vector() {
    let bench = Bench::new(4);
    let pictures = bench.pictures();
    fs::write(bench.dir.path().join("1.bmp"), "BM and no more").unwrap();
    fs::remove_file(bench.dir.path().join("2.bmp")).unwrap();
    let vectors = bench.vision.embed(&pictures, pixels(112), &Progress::default()).unwrap();
    let sound = rows(&Bench::new(4).embed());
    assert_eq!(rows(&vectors), [sound[0].clone(), None, None, sound[3].clone()]);
    assert!(vectors.failures[&PictureId(1)].to_string().contains("1.bmp: the picture is damaged"));
    assert!(vectors.failures[&PictureId(2)].to_string().contains("2.bmp: the picture is missing"));
}

#[test]
fn a_damaged_or_unwritable_cache_costs_only_time() {
    type Damage = fn(&mut Vec<u8>);
    let damages: [(&str, Damage, usize); 5] = [
        ("values", |bytes| bytes[10] ^= 1, 1),
        ("values", |bytes| bytes.truncate(bytes.len() - 3), 1),
        ("keys", |bytes| bytes.truncate(bytes.len() - 3), 1),
        ("keys", |bytes| bytes.rotate_left(32), 6),
        ("values", Vec::clear, 6),
    ];
    for (extension, damage, lost) in damages {
        let bench = Bench::new(6);
        let sound = rows(&bench.embed());
        for path in files_in(&bench.vision.cache_folder(), extension) {
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        let mended = bench.embed();
        assert_eq!((mended.computed, rows(&mended), bench.embed().computed), (lost, sound, 0));
    }
    let bench = Bench::new(6);
    fs::write(bench.vision.cache_folder(), "a file in the folder's place").unwrap();
    assert_eq!((rows(&bench.embed()), bench.embed().computed), (rows(&Bench::new(6).embed()), 6));
}

#[test]
fn any_number_of_threads_and_of_writers_give_the_same_vectors() {
    let on = |bench: &Bench, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let embed = || bench.vision.embed_in_current_pool(&bench.pictures(), pixels(112), &Progress::default());
        rows(&pool.install(embed).unwrap())
    };
    let (expected, shared) = (on(&Bench::new(30), 1), Bench::new(30));
    std::thread::scope(|scope| {
        for threads in [2, 3, 5] {
            let (shared, expected) = (&shared, &expected);
            scope.spawn(move || assert_eq!(&on(shared, threads), expected));
        }
    });
    let again = shared.embed();
    assert_eq!((again.computed, rows(&again)), (0, expected));
}

#[test]
fn drawn_pictures_are_drawn_once_and_cancelling_keeps_what_is_done() {
    let (bench, progress) = (Bench::new(0), Progress::default());
    let impatient = Arc::new(Painter { cancel_at: Some((8, progress.clone())), ..Painter::default() });
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let embed = || bench.vision.embed_in_current_pool(&drawn_by(&impatient, 20), pixels(112), &progress);
    assert_eq!(one_thread.install(embed).unwrap_err(), Error::Cancelled);

    let drawings = |first_variant| {
        let painter = Arc::new(Painter { first_variant, ..Painter::default() });
        bench.vision.embed(&drawn_by(&painter, 20), pixels(112), &Progress::default()).unwrap();
        painter.drawn.load(Relaxed)
    };
    assert_eq!([drawings(0), drawings(0), drawings(1)], [12, 0, 20]);
}

#[test]
fn a_model_that_is_absent_or_damaged_is_named_as_the_cause() {
    let bench = Bench::new(1);
    let refusal = || bench.vision.embed(&bench.pictures(), pixels(28), &Progress::default()).unwrap_err().to_string();
    fs::write(bench.vision.model_path(), vec![0; bench.vision.checkpoint.bytes as usize]).unwrap();
    assert!(refusal().contains("checksum is wrong"));
    fs::write(bench.vision.model_path(), "short").unwrap();
    assert!(refusal().contains("the picture model is damaged; run 'oddball vision install'"));
    fs::remove_file(bench.vision.model_path()).unwrap();
    assert!(refusal().contains("not installed; run 'oddball vision install'"));
}
