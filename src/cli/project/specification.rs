//! Tells a specification, which states a contract and has no design to hold against it, from other models.

use std::path::Path;

use crate::check::{LoadOptions, Model};
use crate::lustre::decode;
use crate::report::model::ElementKind;

/// A specification has one of these words, so no other file need be loaded.
const SIGNS: [&str; 2] = ["REALIZABLE", "imported"];

/// A file that cannot be loaded is none, so that its errors show when it is checked.
pub(super) fn is_specification(path: &Path, options: &LoadOptions) -> bool {
    let has_sign = |bytes: Vec<u8>| decode(&bytes).is_ok_and(|text| SIGNS.iter().any(|sign| text.contains(sign)));
    if !path.is_file() || !std::fs::read(path).is_ok_and(has_sign) {
        return false;
    }
    let has_guarantee = || {
        let model = Model::load(path, &LoadOptions { contracts: true, ..options.clone() });
        model.is_ok_and(|model| model.outline().elements.iter().any(|element| element.kind == ElementKind::Guarantee))
    };
    Model::load(path, options)
        .is_ok_and(|model| model.leaves_outputs_open() || (model.properties().len() == 0 && has_guarantee()))
}
