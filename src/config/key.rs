//! The keys of `[tool.black]`, and the values that each takes.

use std::fmt;
use std::num::NonZeroUsize;

use super::Pattern;
use crate::style::{Feature, Target};

macro_rules! keys {
    ($($variant:ident = $name:literal,)*) => {
        /// A setting, named as its flag is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Key { $($variant,)* }

        impl Key {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

keys! {
    LineLength = "line-length",
    TargetVersion = "target-version",
    SkipStringNormalization = "skip-string-normalization",
    SkipMagicTrailingComma = "skip-magic-trailing-comma",
    SkipSourceFirstLine = "skip-source-first-line",
    Pyi = "pyi",
    Ipynb = "ipynb",
    Preview = "preview",
    Unstable = "unstable",
    EnableUnstableFeature = "enable-unstable-feature",
    ExperimentalStringProcessing = "experimental-string-processing",
    RequiredVersion = "required-version",
    Include = "include",
    Exclude = "exclude",
    ExtendExclude = "extend-exclude",
    ForceExclude = "force-exclude",
    Fast = "fast",
    Check = "check",
    Diff = "diff",
    Quiet = "quiet",
    Verbose = "verbose",
    Color = "color",
    Workers = "workers",
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Switch(bool),
    Number(NonZeroUsize),
    Text(String),
    Pattern(Pattern),
    Targets(Vec<Target>),
    Features(Vec<Feature>),
}

impl Key {
    /// Whether the key holds for a whole run, and not file by file.
    pub fn is_for_run(self) -> bool {
        use Key::{Check, Color, Diff, Quiet, Verbose, Workers};
        matches!(self, Check | Diff | Quiet | Verbose | Color | Workers)
    }

    /// Reads the key's value. The error says what is allowed.
    pub fn read(self, value: &toml::Value) -> Result<Value, String> {
        match self {
            Self::LineLength | Self::Workers => positive_number(&word(value)).map(Value::Number),
            Self::TargetVersion => list(value, "py311", target).map(Value::Targets),
            Self::EnableUnstableFeature => {
                list(value, "string_processing", feature).map(Value::Features)
            }
            Self::RequiredVersion => Ok(Value::Text(word(value))),
            Self::Include | Self::Exclude | Self::ExtendExclude | Self::ForceExclude => {
                let text = value.as_str().ok_or(
                    "expected one regular expression in a string, with `|` between alternatives",
                )?;
                Pattern::of_black(text).map(Value::Pattern)
            }
            _ => match word(value).trim().to_ascii_lowercase().as_str() {
                "true" | "t" | "yes" | "y" | "on" | "1" => Ok(Value::Switch(true)),
                "false" | "f" | "no" | "n" | "off" | "0" | "" => Ok(Value::Switch(false)),
                _ => Err("expected true or false".to_owned()),
            },
        }
    }
}

pub fn positive_number(text: &str) -> Result<NonZeroUsize, String> {
    text.trim()
        .parse()
        .map_err(|_| "expected a whole number, 1 or more".to_owned())
}

pub fn target(name: &str) -> Result<Target, String> {
    Target::from_name(name).ok_or_else(|| {
        let known: Vec<_> = Target::all().map(Target::name).collect();
        format!("the versions are {}", known.join(", "))
    })
}

pub fn feature(name: &str) -> Result<Feature, String> {
    Feature::from_name(name).ok_or_else(|| {
        let known: Vec<_> = Feature::ALL.iter().map(|feature| feature.name()).collect();
        format!("the features are {}", known.join(", "))
    })
}

/// Black reads each value as if it were typed after the flag, so `"100"` is as good as `100`.
fn word(value: &toml::Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

fn list<T>(
    value: &toml::Value,
    example: &str,
    item: fn(&str) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    value
        .as_array()
        .ok_or_else(|| format!("expected a list, such as [\"{example}\"]"))?
        .iter()
        .map(|value| item(&word(value)))
        .collect()
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Switch(on) => on.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Pattern(pattern) => pattern.fmt(f),
            Self::Targets(targets) => {
                let names: Vec<_> = targets.iter().map(|target| target.name()).collect();
                write!(f, "[{}]", names.join(", "))
            }
            Self::Features(features) => {
                let names: Vec<_> = features.iter().map(|feature| feature.name()).collect();
                write!(f, "[{}]", names.join(", "))
            }
        }
    }
}
