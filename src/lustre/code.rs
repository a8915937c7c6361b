//! The codes of the errors and warnings about a model. Results show their text, which never changes.

/// Declares the enum, with the text of each value beside it.
macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Code {
            $($name,)*
        }

        impl Code {
            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$name => $text,)*
                }
            }
        }
    };
}

codes! {
    // The file and its main node.
    NotText = "not-text",
    MissingInclude = "missing-include",
    NoNode = "no-node",
    UnknownMain = "unknown-main",
    SeveralMains = "several-mains",
    NoProperties = "no-properties",
    NoContract = "no-contract",
    // Syntax.
    Syntax = "syntax",
    UnexpectedCharacter = "unexpected-character",
    UnclosedComment = "unclosed-comment",
    KeywordCase = "keyword-case",
    Kind2Syntax = "kind2-syntax",
    Unsupported = "unsupported",
    InvalidName = "invalid-name",
    // Annotations.
    UnknownAnnotation = "unknown-annotation",
    DuplicateAnnotation = "duplicate-annotation",
    DuplicateMain = "duplicate-main",
    DuplicateProperty = "duplicate-property",
    DuplicateIvc = "duplicate-ivc",
    PropertyNotBool = "property-not-bool",
    IvcInput = "ivc-input",
    DuplicateRealizable = "duplicate-realizable",
    RealizableNotInput = "realizable-not-input",
    // Names.
    UnknownVariable = "unknown-variable",
    UnknownType = "unknown-type",
    UnknownNode = "unknown-node",
    UnknownField = "unknown-field",
    DuplicateVariable = "duplicate-variable",
    DuplicateType = "duplicate-type",
    DuplicateNode = "duplicate-node",
    DuplicateField = "duplicate-field",
    DuplicateConstant = "duplicate-constant",
    ShadowedConstant = "shadowed-constant",
    // Cycles.
    CyclicType = "cyclic-type",
    CyclicConstant = "cyclic-constant",
    RecursiveNode = "recursive-node",
    // Types.
    TypeMismatch = "type-mismatch",
    WrongArity = "wrong-arity",
    MissingField = "missing-field",
    EmptyArray = "empty-array",
    EmptySubrange = "empty-subrange",
    EmptyWord = "empty-word",
    CondactWithoutNode = "condact-without-node",
    ConstrainedFunctionOutput = "constrained-function-output",
    // Constants.
    NotConstant = "not-constant",
    DivisionByZero = "division-by-zero",
    NegativeDivisor = "negative-divisor",
    IndexOutOfRange = "index-out-of-range",
    // Equations.
    NeverAssigned = "never-assigned",
    AssignedTwice = "assigned-twice",
    InputAssigned = "input-assigned",
    PartOfVariable = "part-of-variable",
    // Kind 2's rules.
    MisplacedClock = "misplaced-clock",
    IncompleteMerge = "incomplete-merge",
    MemoryInFunction = "memory-in-function",
    UnknownMode = "unknown-mode",
    DuplicateMode = "duplicate-mode",
    DuplicateImport = "duplicate-import",
    CyclicMode = "cyclic-mode",
    AssumptionOnOutput = "assumption-on-output",
    // Limits.
    LimitFileSize = "limit-file-size",
    LimitNesting = "limit-nesting",
    LimitArraySize = "limit-array-size",
    LimitModelSize = "limit-model-size",
    LimitNumeral = "limit-numeral",
    LimitWidth = "limit-width",
    // Reducing a model.
    UnknownProperty = "unknown-property",
    UnknownElement = "unknown-element",
    CannotReduce = "cannot-reduce",
    // Warnings.
    UnguardedPre = "unguarded-pre",
    IgnoredAssertion = "ignored-assertion",
    UnrelatedAssertion = "unrelated-assertion",
    IgnoredContract = "ignored-contract",
    IgnoredAnnotation = "ignored-annotation",
    UndefinedVariable = "undefined-variable",
    AlgebraicLoop = "algebraic-loop",
    Nonlinear = "nonlinear",
}

impl Code {
    /// Those that a model can have and still be checked.
    pub const WARNINGS: [Self; 9] = {
        use Code::*;
        [
            UnguardedPre,
            IgnoredAssertion,
            UnrelatedAssertion,
            IgnoredContract,
            IgnoredAnnotation,
            UndefinedVariable,
            AlgebraicLoop,
            Nonlinear,
            NoProperties,
        ]
    };

    /// Whether the text is malformed, as opposed to well-formed but meaningless.
    pub fn is_syntax_error(self) -> bool {
        use Code::*;
        matches!(
            self,
            Syntax
                | UnexpectedCharacter
                | UnclosedComment
                | UnknownAnnotation
                | KeywordCase
                | Kind2Syntax
                | Unsupported
                | NotText
                | DuplicateMain
                | DuplicateAnnotation
                | DuplicateField
                | EmptyArray
                | EmptyWord
                | CondactWithoutNode
                | InvalidName
                | LimitArraySize
        )
    }

    pub fn is_limit(self) -> bool {
        use Code::*;
        matches!(self, LimitFileSize | LimitNesting | LimitArraySize | LimitModelSize | LimitNumeral | LimitWidth)
    }
}
