//! The options that decide a layout.

/// The release of Black whose output we match.
pub const BLACK_VERSION: &str = "26.12.0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub line_length: usize,
    /// Empty means: work the versions out from each file's syntax.
    pub targets: Targets,
    pub normalize_strings: bool,
    pub magic_trailing_comma: bool,
    /// Lay the file out as a typing stub (`.pyi`).
    pub stub: bool,
    pub features: Features,
}

impl Default for Mode {
    fn default() -> Self {
        Self {
            line_length: 88,
            targets: Targets::default(),
            normalize_strings: true,
            magic_trailing_comma: true,
            stub: false,
            features: Features::STABLE,
        }
    }
}

impl Mode {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }
}

/// One version of Python.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Python27,
    /// Python 3, with its minor version.
    Python3(u8),
}

impl Target {
    /// Every version that `--target-version` takes, oldest first.
    pub fn all() -> impl Iterator<Item = Self> {
        std::iter::once(Self::Python27).chain((3..=15).map(Self::Python3))
    }

    /// Black's spelling, such as `py311`.
    pub fn name(self) -> String {
        match self {
            Self::Python27 => "py27".to_owned(),
            Self::Python3(minor) => format!("py3{minor}"),
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|target| target.name().eq_ignore_ascii_case(name))
    }
}

/// The versions that the output must run on. Of Python 3, only the oldest bears on a layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Targets {
    pub python2: bool,
    pub oldest_minor: Option<u8>,
}

impl Targets {
    pub fn oldest(self) -> Option<Target> {
        (self.python2.then_some(Target::Python27)).or(self.oldest_minor.map(Target::Python3))
    }
}

impl FromIterator<Target> for Targets {
    fn from_iter<I: IntoIterator<Item = Target>>(targets: I) -> Self {
        let mut all = Self::default();
        for target in targets {
            match target {
                Target::Python27 => all.python2 = true,
                Target::Python3(minor) => {
                    all.oldest_minor = Some(all.oldest_minor.unwrap_or(minor).min(minor));
                }
            }
        }
        all
    }
}

macro_rules! features {
    ($($variant:ident = $name:literal,)*) => {
        /// A rule of Black's preview style, with the name that `--enable-unstable-feature` takes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Feature { $($variant,)* }

        impl Feature {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

features! {
    StringProcessing = "string_processing",
    HugBrackets = "hug_parens_with_braces_and_square_brackets",
    WrapComprehensionIn = "wrap_comprehension_in",
    SimplePowerHugging = "simplify_power_operator_hugging",
    WrapDictValues = "wrap_long_dict_values_in_parens",
    ShortGuards = "fix_if_guard_explosion_in_case_statement",
    StubOverloadGroups = "pyi_overload_group_blank_lines",
    IndexedAssignment = "fix_unnecessary_parens_in_indexed_assignment",
    StubBlankBeforeDecoratedClass = "pyi_blank_line_before_decorated_class",
    StubBlankAfterDocstring = "pyi_blank_line_after_function_docstring",
    HugComparator = "hug_comparator",
    YieldTuples = "parenthesize_tuple_in_yield",
    FmtOffClassBlankLines = "fmt_off_class_blank_lines",
    GeneratorParens = "remove_redundant_generator_parentheses",
    SymmetricCollections = "symmetric_collection_operations",
    TStringPrefix = "normalize_tstring_prefix",
    ListParens = "remove_redundant_list_parentheses",
    UnpackingParens = "remove_redundant_unpacking_parentheses",
    SubscriptParens = "remove_redundant_subscript_parentheses",
    MagicCommaBeforeTrailer = "fix_magic_trailing_comma_trailer_split",
    DictKeyOperators = "keep_dict_keys_with_operators",
    LongSingleImports = "keep_long_single_imports",
    BlankAfterStubMethod = "blank_line_after_stub_method",
    CommentedExpressions = "keep_commented_expressions_together",
    UnbreakableRightSide = "avoid_parens_for_unbreakable_rhs_in_assignments",
    ParenthesizeCommented = "parenthesize_expressions_with_comments",
    BracketCommentOverflow = "keep_trailers_on_bracket_comment_overflow",
    CommentedMethodChains = "split_commented_method_chains",
    StringsSplitAtNewlines = "split_implicit_string_concatenations_at_newlines",
    ComparisonParens = "remove_redundant_comparison_parentheses",
    TopLevelParens = "remove_redundant_top_level_parentheses",
    FmtOffEndsAtBracket = "end_fmt_off_at_closing_bracket",
    OneItemPatterns = "parenthesize_one_item_sequence_patterns",
    BooleanStatements = "split_standalone_boolean_expressions",
    AsyncTypeParameters = "split_async_function_arguments_before_type_parameters",
    StringReturnType = "wrap_long_string_return_type",
}

impl Feature {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|feature| feature.name() == name)
    }
}

/// The features that are switched on. A new stable style is a change to [`Features::STABLE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features(u64);

impl Features {
    pub const STABLE: Self = Self(0);
    pub const PREVIEW: Self = Self(Self::UNSTABLE.0 & !(1 << Feature::StringProcessing as u8));
    pub const UNSTABLE: Self = Self((1 << Feature::ALL.len()) - 1);

    pub fn with(self, feature: Feature) -> Self {
        Self(self.0 | 1 << feature as u8)
    }

    pub fn has_previews(self) -> bool {
        self != Self::STABLE
    }

    pub fn contains(self, feature: Feature) -> bool {
        self.0 & 1 << feature as u8 != 0
    }
}
