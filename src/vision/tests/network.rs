//! The network against the `transformers` package, whose vectors are stored beside the tiny model's weights.

use std::path::Path;

use safetensors::SafeTensors;

use crate::vision::checkpoint::{DINOV2_SMALL, FILE_NAME};
use crate::vision::fixture::{TINY_FILE, pattern, tiny_checkpoint};
use crate::vision::network::{Architecture, Network};

#[track_caller]
fn assert_as_transformers(network: &Network, model: &str, side: u32) {
    let tensors = SafeTensors::deserialize(TINY_FILE).unwrap();
    let expected = tensors.tensor(&format!("expected.{model}.{side}")).unwrap().data().as_chunks().0;
    let found = network.embed(&[pattern(side, 0)]).remove(0);
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.into_iter().zip(expected.iter().copied().map(f32::from_le_bytes)) {
        assert!((found - expected).abs() < 3e-4, "at {side} pixels {found} is not {expected}");
    }
}

#[track_caller]
fn assert_batches_change_nothing(network: &Network, side: u32) {
    let squares = [0, 1, 2].map(|variant| pattern(side, variant));
    let singly: Vec<_> = squares.chunks(1).flat_map(|square| network.embed(square)).collect();
    assert_ne!(singly[0], singly[1]);
    assert_eq!(network.embed(&squares), singly, "at {side} pixels");
}

#[test]
fn the_tiny_model_is_right_below_at_and_above_its_trained_size() {
    for side in [14, 42, 56, 98] {
        let network = Network::read(TINY_FILE, tiny_checkpoint().architecture, side as usize).unwrap();
        assert_as_transformers(&network, "tiny", side);
    }
}

#[test]
fn a_picture_is_not_affected_by_its_batch() {
    assert_batches_change_nothing(&Network::read(TINY_FILE, tiny_checkpoint().architecture, 112).unwrap(), 112);
}

#[test]
#[ignore = "needs ODDBALL_TEST_MODEL"]
fn the_real_model_is_right() {
    let folder = std::env::var_os("ODDBALL_TEST_MODEL").expect("ODDBALL_TEST_MODEL names a folder");
    let bytes = DINOV2_SMALL.read(&Path::new(&folder).join(FILE_NAME), "install it").unwrap();
    for side in [112, 224] {
        let network = Network::read(&bytes, DINOV2_SMALL.architecture, side as usize).unwrap();
        assert_as_transformers(&network, "real", side);
        assert_batches_change_nothing(&network, side);
    }
}

#[test]
fn weights_that_do_not_fit_are_refused() {
    let tiny = tiny_checkpoint().architecture;
    let refusal = |bytes, architecture| Network::read(bytes, architecture, 28).unwrap_err().to_string();
    assert!(refusal(TINY_FILE, Architecture { width: 16, ..tiny }).contains("position_embeddings does not hold"));
    assert!(refusal(TINY_FILE, Architecture { blocks: 3, ..tiny }).contains("encoder.layer.2"));
    for bytes in [&TINY_FILE[..0], &[0xFF; 64], &TINY_FILE[..100], &TINY_FILE[..TINY_FILE.len() - 1]] {
        assert!(refusal(bytes, tiny).contains("cannot be read"));
    }
}
