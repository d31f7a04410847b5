//! `oddball vision`: installing the picture model, and writing the vectors of pictures.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::output::Output;
use crate::error::{Error, Result};
use crate::files::{Overwrite, data_dir};
use crate::import::natural_order;
use crate::progress::Progress;
use crate::session::{Pictures, Session};
use crate::vision::{Detail, Installed, Resolution, Vision, picture_at, pictures_in};
use crate::words::{counted, grouped};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Put the picture model, DINOv2-small, in the data folder: a download of 88 MB under the Apache 2.0 licence.
    Install(InstallArgs),
    /// Write one vector for each picture as a NumPy file.
    Embed(EmbedArgs),
}

#[derive(Debug, clap::Args)]
pub(super) struct InstallArgs {
    /// Take it from a folder that holds its model.safetensors, and not from the model hub.
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub(super) struct EmbedArgs {
    /// A picture, a folder with pictures at any depth, or a session.
    #[arg(value_name = "PICTURE_OR_DIR_OR_SESSION")]
    input: PathBuf,

    /// The file to write (.npy), with a row for each picture in natural order, or in the session's.
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// How closely the model looks.
    #[arg(long, value_enum, default_value_t)]
    detail: Detail,

    /// Instead of --detail, the side of the square that each picture is scaled to: a multiple of 14.
    #[arg(long, value_name = "N", conflicts_with = "detail")]
    pixels: Option<Resolution>,

    /// Replace FILE if it exists.
    #[arg(long)]
    force: bool,
}

pub(super) fn run(command: Command, output: &Output) -> Result<()> {
    let vision = Vision::new(&data_dir());
    match command {
        Command::Install(args) => install(&vision, args, output),
        Command::Embed(args) => embed(&vision, args, output),
    }
}

fn install(vision: &Vision, args: InstallArgs, output: &Output) -> Result<()> {
    let notices = Vec::from_iter((args.from.is_none() && !vision.is_installed()).then(|| vision.terms()));
    output.notices(&notices);
    let installed = output.with_progress(|progress| match &args.from {
        Some(folder) => vision.install_from(folder, progress),
        None => vision.install(progress),
    })?;
    let (model, path) = (vision.model_name(), vision.model_path().display().to_string());
    let text = match &installed {
        Installed::Already => format!("{model} is installed already, as {path}."),
        Installed::Copied(source) => format!("Installed {model} as {path}, from {}.", source.display()),
        Installed::Downloaded => format!("Downloaded {model}, and installed it as {path}."),
    };
    let downloaded = installed == Installed::Downloaded;
    output.result(&json!({ "model": model, "path": path, "downloaded": downloaded, "notices": notices }), &text)
}

fn embed(vision: &Vision, args: EmbedArgs, output: &Output) -> Result<()> {
    if !args.out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
        return Err(Error::new("vectors are written only as a NumPy file", "end the name in .npy").in_file(&args.out));
    }
    let overwrite = Overwrite::if_forced(args.force);
    overwrite.check(&args.out)?;
    vision.check_installed()?;
    let resolution = args.pixels.unwrap_or(args.detail.into());
    let (pictures, vectors) = output.with_progress(|progress| {
        let pictures = pictures_of(&args.input, progress)?;
        vision.embed(&pictures, resolution, progress).map(|vectors| (pictures, vectors))
    })?;
    let (count, failed) = (vectors.count(), vectors.failures.len());
    let notices = match vectors.failures.values().next() {
        Some(first) if failed == count => return Err(first.clone()),
        Some(first) => vec![format!(
            "Missing or broken, and written as rows of NaN: {} of {} pictures, such as {first}.",
            grouped(failed),
            grouped(count)
        )],
        None => Vec::new(),
    };
    vectors.write_npy(&args.out, overwrite)?;
    output.notices(&notices);
    let (out, dimensions, pixels) = (args.out.display().to_string(), vectors.dimensions(), resolution.pixels());
    let unreadable: Vec<usize> = vectors.failures.keys().map(|picture| picture.0).collect();
    output.result(
        &json!({
            "out": out, "model": vision.model_name(), "pictures": count, "dimensions": dimensions, "pixels": pixels,
            "computed": vectors.computed, "names": &*pictures.names, "unreadable": unreadable, "notices": notices,
        }),
        &format!("Wrote {out}: {} of {dimensions} values, at {pixels} pixels.", counted(count, "vector")),
    )
}

fn pictures_of(input: &Path, progress: &Progress) -> Result<Pictures> {
    if input.is_dir() {
        return pictures_in(input, natural_order, progress);
    }
    if is_picture(input) {
        return picture_at(input);
    }
    let pictures = Session::open(input, progress)?.pictures;
    if pictures.is_empty() {
        return Err(Error::new("the session has no pictures", "import it again with --pictures").in_file(input));
    }
    Ok(pictures)
}

/// By its first bytes, or else by its name.
fn is_picture(path: &Path) -> bool {
    // Opening a pipe might never end.
    let has_format = || image::ImageReader::open(path)?.with_guessed_format().map(|reader| reader.format().is_some());
    if path.is_file() { has_format().unwrap_or(false) } else { image::ImageFormat::from_path(path).is_ok() }
}
