//! The code keeps to the layers that docs/architecture.md lists.

use std::collections::{BTreeMap, BTreeSet};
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

/// Each `use` item of a file as whole paths from the crate's root, and each path that is spelt out from there.
fn paths_used(file: &Path, module: &[String]) -> Vec<Vec<String>> {
    fn expand(tree: &str) -> Vec<String> {
        let Some((prefix, rest)) = tree.split_once('{') else { return vec![tree.trim().to_owned()] };
        let mut depth = 0;
        let is_boundary = |letter| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            letter == ',' && depth == 0
        };
        let parts: Vec<_> = rest.trim_end().strip_suffix('}').unwrap().split(is_boundary).collect();
        parts
            .into_iter()
            .filter(|part| !part.trim().is_empty())
            .flat_map(expand)
            .map(|path| format!("{}{path}", prefix.trim()))
            .collect()
    }
    let source = fs::read_to_string(file).unwrap();
    let product = source.split("#[cfg(test)]\nmod ").next().filter(|_| source.contains("tests {")).unwrap_or(&source);
    let items = product.split("\nuse ").skip(1).flat_map(|rest| expand(rest.split(';').next().unwrap()));
    let spelt_out = ["crate::", "super::"].into_iter().flat_map(|root| {
        let lines = product.lines().filter(|line| line.starts_with(' ') && !line.trim_start().starts_with("//"));
        lines.flat_map(move |line| {
            line.match_indices(root).map(move |(at, _)| {
                line[at..].split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).next().unwrap().to_owned()
            })
        })
    });
    let resolve = |path: String| {
        let parts: Vec<_> = path.split("::").map(str::to_owned).collect();
        let ups = parts.iter().take_while(|part| *part == "super").count();
        match &*parts[0] {
            "crate" => Some(parts[1..].to_vec()),
            "super" => Some([&module[..module.len() - ups], &parts[ups..]].concat()),
            _ => None,
        }
    };
    items.chain(spelt_out).filter_map(resolve).collect()
}

/// For each file or folder directly within `parent`, the others there that it imports from.
fn imports_within(parent: &[&str]) -> BTreeMap<String, BTreeSet<String>> {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let folder = src.join(parent.join("/"));
    // A name that the parent hands on belongs to the part that it comes from.
    let root = fs::read_to_string(folder.join("mod.rs")).unwrap();
    let handed_on: Vec<_> = root.split("pub(crate) use ").skip(1).map(|rest| rest.split(';').next().unwrap()).collect();
    let home_of = |name: &str| {
        let holds =
            |item: &&&str| item.split(|c: char| !c.is_alphanumeric() && c != '_').skip(1).any(|word| word == name);
        // Windows and macOS would find plot.rs for the type `Plot`.
        let is_module_name = name == name.to_lowercase();
        let is_part =
            is_module_name && (folder.join(name).is_dir() || folder.join(name).with_extension("rs").is_file());
        handed_on
            .iter()
            .find(holds)
            .filter(|_| !is_part)
            .map_or(name, |item| item.split("::").next().unwrap())
            .to_owned()
    };
    let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
    for file in files_under(&folder) {
        let relative = file.strip_prefix(&src).unwrap().with_extension("");
        let module: Vec<_> =
            relative.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod").collect();
        let Some(part) = module.get(parent.len()).filter(|_| !module.contains(&"tests".to_owned())) else { continue };
        let used = paths_used(&file, &module)
            .into_iter()
            .filter(|path| path.len() > parent.len() && path[..parent.len()] == *parent);
        imports
            .entry(part.clone())
            .or_default()
            .extend(used.map(|path| home_of(&path[parent.len()])).filter(|other| other != part));
    }
    imports
}

#[test]
fn the_parts_of_the_window_and_of_the_figures_form_no_circle() {
    for parent in ["app", "figure"] {
        let mut imports = imports_within(&[parent]);
        assert!(imports.values().flatten().count() > 30);
        assert!(imports.values().flatten().all(|used| imports.contains_key(used)), "{imports:?}");
        // What imports nothing that is left cannot be on a circle.
        while let Some(lowest) = imports.iter().find(|(_, used)| used.iter().all(|it| !imports.contains_key(it))) {
            imports.remove(&lowest.0.clone());
        }
        assert!(imports.is_empty(), "a circle runs through some of {imports:?}");
    }
}

#[test]
fn no_screen_imports_another_or_what_surrounds_it() {
    let between = imports_within(&["app", "screens"]);
    assert!(between.len() > 10 && between.values().all(BTreeSet::is_empty), "{between:?}");
    let imports = imports_within(&["app"]);
    assert!(!imports["screens"].contains("chrome") && !imports["chrome"].contains("screens"));
}
