//! Reads what each tool said about a model into one form.

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Valid,
    Invalid,
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Property {
    pub name: String,
    pub verdict: Verdict,
    /// The first core that the tool reported.
    pub core: Option<Vec<String>>,
    pub core_count: usize,
    /// The first core was proved minimal.
    pub minimal: bool,
    /// The search for all minimal cores was exhaustive.
    pub complete: bool,
    pub proof_seconds: Option<f64>,
    pub core_seconds: Option<f64>,
    pub slice_size: Option<u64>,
}

/// From `pith check --format json`.
pub fn from_pith(output: &str) -> Vec<Property> {
    let json: Value = serde_json::from_str(output).unwrap_or_default();
    let read = |property: &Value| {
        let first_core = &property["cores"][0];
        Property {
            name: text(&property["name"]),
            verdict: verdict(&text(&property["verdict"])),
            core: first_core["elements"].as_array().map(|elements| elements.iter().map(text).collect()),
            core_count: items(&property["cores"]).count(),
            minimal: first_core["minimal"] == true,
            complete: property["complete"] == true,
            proof_seconds: property["seconds"]["proof"].as_f64(),
            core_seconds: property["seconds"]["core"].as_f64(),
            slice_size: property["slice"].as_u64(),
        }
    };
    items(&json["files"][0]["properties"]).map(read).collect()
}

/// From `pith realizable --format json`. As in JKind's XML, a realizable contract is a valid property.
pub fn from_pith_contracts(output: &str) -> Vec<Property> {
    let json: Value = serde_json::from_str(output).unwrap_or_default();
    let read = |it: &Value| Property {
        name: text(&it["node"]),
        verdict: verdict(&text(&it["verdict"])),
        ..Property::default()
    };
    items(&json["files"][0]["contracts"]).map(read).collect()
}

/// From JKind's XML, which has one element to a line and is left unclosed by a run that was killed.
pub fn from_jkind(xml: &str) -> Vec<Property> {
    let mut properties = Vec::new();
    let mut property = Property::default();
    let mut past_first_core = false;
    for line in xml.lines().map(str::trim) {
        let content = line.split(['>', '<']).nth(2).unwrap_or_default();
        match line.trim_start_matches('<').split([' ', '>']).next().unwrap_or_default() {
            "Property" => {
                let name = line.split('"').nth(1).unwrap_or_default().to_owned();
                // JKind writes a valid result only after its core, and an empty core as nothing at all.
                let core = Some(Vec::new());
                property = Property { name, core, core_count: 1, complete: true, ..Property::default() };
                past_first_core = false;
            }
            "Answer" => property.verdict = verdict(content),
            "NumberOfIVCs" => property.core_count = content.parse().unwrap_or_default(),
            "TimedoutLoop" => property.complete = content == "no",
            "Ivc" if !past_first_core => property.core.get_or_insert_default().push(content.to_owned()),
            "/IvcSet" => past_first_core = true,
            "/Property" if property.verdict == Verdict::Valid => properties.push(property.clone()),
            "/Property" => properties.push(Property {
                name: property.name.clone(),
                verdict: property.verdict,
                ..Property::default()
            }),
            _ => {}
        }
    }
    properties
}

/// From `kind2 -json`, which gives one core for all the valid properties together.
pub fn from_kind2(output: &str) -> Vec<Property> {
    let mut properties: Vec<Property> = Vec::new();
    for object in objects(output) {
        if object["objectType"] == "property" {
            let name = text(&object["name"]);
            properties.retain(|earlier| earlier.name != name);
            let verdict = verdict(&text(&object["answer"]["value"]));
            properties.push(Property { name, verdict, ..Property::default() });
        } else if object["objectType"] == "modelElementSet" && object["class"] == "ivc" {
            let elements = items(&object["nodes"]).flat_map(|node| items(&node["elements"]));
            let core: Vec<String> = elements.map(|element| text(&element["name"])).collect();
            for property in properties.iter_mut().filter(|property| property.verdict == Verdict::Valid) {
                property.core = Some(core.clone());
                property.core_count = 1;
            }
        }
    }
    properties
}

/// The well-formed items of Kind 2's array, each of which starts a line. The array as a whole need not be JSON:
/// a killed run cuts it short, and some `analysisStart` items are malformed.
fn objects(text: &str) -> impl Iterator<Item = Value> {
    let parse = |(start, _)| serde_json::Deserializer::from_str(&text[start..]).into_iter().next()?.ok();
    text.match_indices("\n{").filter_map(parse)
}

fn verdict(word: &str) -> Verdict {
    match word {
        "valid" | "realizable" => Verdict::Valid,
        "invalid" | "falsifiable" | "unrealizable" => Verdict::Invalid,
        _ => Verdict::Unknown,
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}
