//! Which conversions `.gitattributes` asks for.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use git2::{AttrCheckFlags, AttrValue};

use super::ignore::users_file;
use crate::git::{Conversion, Layout, Result, path};

pub fn conversions(
    repository: &git2::Repository,
    layout: &Layout,
    paths: &[&[u8]],
) -> Result<Vec<Conversion>> {
    // libgit2 looks at every attributes file anew for each question, and most name no conversion.
    let system = git2::Config::find_system().map(|config| config.with_file_name("gitattributes"));
    let everywhere = [
        Some(layout.common_dir.join("info/attributes")),
        users_file(
            layout,
            &repository.config()?,
            "core.attributesFile",
            "attributes",
        ),
        Some(system.unwrap_or_else(|_| PathBuf::from("/etc/gitattributes"))),
    ];
    let applies_everywhere = everywhere
        .iter()
        .flatten()
        .any(|file| names_a_conversion(file));
    let mut folders = HashMap::new();
    let conversion = |file: &&[u8]| {
        let file = path::to_os(file);
        let mut has_rule = |folder: &Path| {
            let read = || names_a_conversion(&layout.root.join(folder).join(".gitattributes"));
            *folders.entry(folder.to_owned()).or_insert_with(read)
        };
        match applies_everywhere || file.ancestors().skip(1).any(&mut has_rule) {
            true => look_up(repository, &file),
            false => Ok(Conversion::default()),
        }
    };
    paths.iter().map(conversion).collect()
}

fn names_a_conversion(attributes: &Path) -> bool {
    let text = fs::read(attributes).unwrap_or_default();
    let names = |word| memchr::memmem::find(&text, str::as_bytes(word)).is_some();
    ["filter", "ident", "working-tree-encoding"]
        .into_iter()
        .any(names)
}

fn look_up(repository: &git2::Repository, file: &Path) -> Result<Conversion> {
    let attribute = |name| {
        let value = repository.get_attr_bytes(file, name, AttrCheckFlags::default());
        value.map(AttrValue::from_bytes)
    };
    Ok(Conversion {
        filtered: matches!(
            attribute("filter")?,
            AttrValue::String(_) | AttrValue::Bytes(_)
        ) || attribute("ident")? == AttrValue::True,
        encoding: match attribute("working-tree-encoding")? {
            AttrValue::String(name) => Some(name.to_owned()),
            _ => None,
        },
    })
}
