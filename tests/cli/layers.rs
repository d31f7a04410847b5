//! The code keeps to the layers that docs/architecture.md lists.

use std::fs;
use std::path::{Path, PathBuf};

fn files_under(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn imports_run_only_downwards() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let table = page.split("\n## ").find(|section| section.starts_with("Layers")).unwrap();
    let layers: Vec<_> = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();

    for file in files_under(&root.join("src")) {
        let relative = file.strip_prefix(root.join("src")).unwrap().with_extension("");
        let layer = relative.iter().next().unwrap().to_str().unwrap();
        if matches!(layer, "lib" | "main" | "fuzz") || relative.iter().any(|part| part == "tests") {
            continue;
        }
        let depth =
            layers.iter().position(|&listed| listed == layer).unwrap_or_else(|| panic!("{layer} is not listed"));
        let source = fs::read_to_string(&file).unwrap();
        let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let mut barred = layers[..depth].to_vec();
        barred.extend(matches!(layer, "active" | "evidence" | "model").then_some("session"));
        for path in product.split("crate::").skip(1) {
            let module = path.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
            // In `crate::{a, b}` the modules would go unseen.
            assert!(!module.is_empty() && !barred.contains(&module), "{} uses crate::{module}", file.display());
        }
        for toolkit in ["egui::", "egui_plot::", "eframe::"] {
            assert!(layer == "app" || !product.contains(toolkit), "{} uses {toolkit}", file.display());
        }
    }
}
