//! Embedded and linked pictures, and decoding them.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageBuffer, ImageEncoder, ImageFormat, Luma, LumaA, Rgb, RgbImage};

use super::*;
use crate::session::Pictures;
use crate::session::decode::decode;
use crate::trial::{PictureId, TrialId};

fn encode(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// The fixture's pictures, and those of `write_picture`, have their number as their red.
fn red(pictures: &Pictures, picture: usize) -> Result<u8> {
    pictures.decode(PictureId(picture)).map(|pixels| pixels[(0, 0)][0])
}

#[track_caller]
fn assert_planted_pictures(pictures: &Pictures) {
    for picture in [0, 7, TRIALS - 1] {
        assert!(red(pictures, picture).unwrap().abs_diff(picture as u8) <= 2);
    }
}

fn write_picture(path: &Path, red: u8) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, encode(RgbImage::from_pixel(2, 2, Rgb([red, 0, 0])), ImageFormat::Png)).unwrap();
}

fn link(draft: &Draft, names: &[&str]) {
    draft.remove("stimuli/bytes").remove("stimuli/offset");
    draft.put("stimuli/name", &names.iter().map(|name| text(name)).collect::<Vec<_>>());
    draft.put("trials/stimulus", &(0..TRIALS).map(|trial| trial % names.len()).collect::<Vec<_>>());
}

#[test]
fn every_format_and_any_cut_of_it() {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    for format in [Png, Jpeg, Tiff, WebP, Bmp, Gif] {
        let bytes = encode(RgbImage::from_pixel(9, 5, Rgb([200, 100, 50])), format);
        let pixels = decode(&bytes).unwrap();
        assert_eq!(pixels.dimensions(), (9, 5));
        assert!(pixels[(4, 2)].0.iter().zip([200, 100, 50, 255]).all(|(a, b)| a.abs_diff(b) <= 3), "{format:?}");
        for length in 0..bytes.len() {
            match decode(&bytes[..length]) {
                Ok(pixels) => assert_eq!(pixels.dimensions(), (9, 5)),
                Err(error) => assert_says(&error.to_string(), &["the picture"]),
            }
        }
    }
}

#[test]
fn sixteen_bits_fill_the_range_whatever_the_sensor_s_depth() {
    for (white, format) in [(1023, ImageFormat::Png), (4095, ImageFormat::Tiff), (u16::MAX, ImageFormat::Png)] {
        let mut grey = ImageBuffer::from_fn(50, 50, |x, _| Luma([if x == 0 { white } else { white / 5 }]));
        grey[(9, 9)] = Luma([u16::MAX]);
        let pixels = decode(&encode(grey, format)).unwrap();
        assert_eq!((pixels[(0, 0)].0, pixels[(1, 0)].0), ([255; 4], [51, 51, 51, 255]), "{white}");
    }
    let translucent = ImageBuffer::from_pixel(2, 2, LumaA([4095u16, 0x8080]));
    assert_eq!(decode(&encode(translucent, ImageFormat::Png)).unwrap()[(0, 0)].0, [255, 255, 255, 128]);
}

#[test]
fn exif_rotation_is_honoured() {
    const TURN_CLOCKWISE: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let white_on_the_left = RgbImage::from_fn(32, 16, |x, _| Rgb([if x < 16 { 255 } else { 0 }; 3]));
    let mut bytes = Vec::new();
    let mut encoder = JpegEncoder::new(&mut bytes);
    encoder.set_exif_metadata(TURN_CLOCKWISE.to_vec()).unwrap();
    encoder.encode_image(&white_on_the_left).unwrap();
    let pixels = decode(&bytes).unwrap();
    assert_eq!(pixels.dimensions(), (16, 32));
    assert!(pixels[(8, 4)][0] > 240 && pixels[(8, 28)][0] < 15);
}

#[test]
fn a_header_that_claims_too_many_pixels_is_refused() {
    let mut bytes = encode(RgbImage::new(2, 2), ImageFormat::Bmp);
    bytes[18..26].copy_from_slice(&[20_000u32.to_le_bytes(); 2].concat());
    assert_says(&decode(&bytes).unwrap_err().to_string(), &["20000 by 20000", "100 million"]);
}

#[test]
fn embedded_bytes_in_any_storage() {
    let draft = Draft::new();
    assert_planted_pictures(&draft.open().pictures);
    let mut bytes = draft.edit().dataset("stimuli/bytes").unwrap().read_1d::<u8>().unwrap();
    let signed = bytes.mapv(|byte| byte as i8);
    draft.replace("stimuli/bytes", |new| new.with_data(&signed).chunk(1000).deflate(1).create("stimuli/bytes"));
    assert_planted_pictures(&draft.open().pictures);
    draft.put("stimuli/bytes", &bytes.mapv(f64::from).insert_axis(ndarray::Axis(0)));
    assert_planted_pictures(&draft.open().pictures);

    bytes[0] = 0;
    let pictures = draft.put("stimuli/bytes", &bytes).open_with_notice(&["1 of 20", "picture-0.png"]).pictures;
    assert_says(&red(&pictures, 0).unwrap_err().to_string(), &["picture-0.png", "damaged"]);
    assert!(red(&pictures, 1).is_ok() && red(&pictures, TRIALS).is_err());
}

#[test]
fn pictures_outlast_an_edit_or_removal_of_the_session() {
    let draft = Draft::new();
    let pictures = draft.open().pictures;
    draft.put("notes", &[0.0; 5000]);
    assert_planted_pictures(&pictures);
    let pictures = draft.open().pictures;
    fs::remove_file(&draft.path).unwrap();
    assert_planted_pictures(&pictures);
}

#[test]
fn a_session_overwritten_in_place_never_shows_the_other_s_pictures() {
    let draft = Draft::new();
    let pictures = draft.open().pictures;
    let other = Draft::of(planted(Planted::default()));
    for bytes in [fs::read(&other.path).unwrap(), Vec::new()] {
        fs::write(&draft.path, bytes).unwrap();
        assert_says(&red(&pictures, 3).unwrap_err().to_string(), &["replaced", "open it again"]);
    }
}

#[test]
fn clips_stills_and_blanks_either_way_round() {
    let draft = Draft::new();
    let mut indices = Array2::from_elem((TRIALS, 3), -1.0);
    indices.row_mut(0).assign(&ndarray::arr1(&[4.0, 5.0, 6.0]));
    (indices[[1, 0]], indices[[2, 0]], indices[[3, 0]]) = (9.0, f64::NAN, 4.0);
    for stored in [indices.clone(), indices.t().as_standard_layout().into_owned()] {
        let pictures = draft.put("trials/stimulus", &stored).open().pictures;
        assert_eq!(pictures.frames(TrialId(0)), [4, 5, 6].map(PictureId));
        assert_eq!((pictures.cover(TrialId(1)), pictures.cover(TrialId(2))), (Some(PictureId(9)), None));
        assert_eq!(pictures.trials_by_cover()[&PictureId(4)], [TrialId(0), TrialId(3)]);
    }
    let session = draft.set("trials/stimulus", "frame_duration", 0).open_with_notice(&["frame_duration"]);
    assert_eq!(session.pictures.frame_duration_s, 0.1);
    assert!(draft.remove("trials/stimulus").open_with_notice(&["No pictures"]).pictures.is_empty());
}

#[test]
fn links_with_either_slash_relative_or_absolute_also_in_a_copy_elsewhere() {
    let (draft, elsewhere) = (Draft::new(), tempfile::tempdir().unwrap());
    let absolute = elsewhere.path().join("2.gif");
    write_picture(&draft.folder.path().join("été/0.png"), 0);
    write_picture(&draft.folder.path().join("été/1.png"), 1);
    write_picture(&absolute, 2);
    link(&draft, &["été/0.png", ".\\été\\1.png", absolute.to_str().unwrap()]);
    let copy = elsewhere.path().join("copy.h5");
    draft.open().write(&copy, Overwrite::Refuse, &Progress::default()).unwrap();
    for session in [draft.open(), Session::open(&copy, &Progress::default()).unwrap()] {
        assert!(session.pictures.is_linked());
        assert_eq!([0, 1, 2].map(|picture| red(&session.pictures, picture)), [Ok(0), Ok(1), Ok(2)]);
    }
}

#[test]
fn a_moved_folder_is_found_again_without_mixing_up_namesakes() {
    let draft = Draft::new();
    link(&draft, &["C:\\study\\a\\1.png", "C:\\study\\b\\1.png", "C:\\study\\b\\2.png"]);
    let pictures = draft.open_with_notice(&["3 of 3 linked pictures"]).pictures;
    assert_says(&red(&pictures, 0).unwrap_err().to_string(), &["1.png", "missing"]);
    let moved = draft.folder.path().join("moved");
    assert_says(&pictures.relocated(&moved).unwrap_err().to_string(), &["moved", "none of"]);
    for (red, name) in (0..).zip(["a/1.png", "b/1.png", "b/2.png"]) {
        write_picture(&moved.join(name), red);
    }
    let found = pictures.relocated(&moved).unwrap();
    assert_eq!([0, 1, 2].map(|picture| red(&found, picture)), [Ok(0), Ok(1), Ok(2)]);
    assert_eq!((found.missing(), found.missing_notice(), &found.names), (0, None, &pictures.names));
    let partly = pictures.relocated(&moved.join("b")).unwrap();
    assert_eq!([0, 2].map(|picture| red(&partly, picture).ok()), [None, Some(2)]);
}
