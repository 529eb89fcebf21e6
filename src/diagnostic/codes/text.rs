//! Codes E00xx: reading and parsing the text.

macro_rules! times_256 {
    (@4 $text:expr) => { concat!($text, $text, $text, $text) };
    ($text:expr) => { times_256!(@4 times_256!(@4 times_256!(@4 times_256!(@4 $text)))) };
}

super::codes! {
    /// The file is missing, is not text, or holds more than 16 MiB. Decks may be saved as UTF-8,
    /// UTF-16 or Windows-1252. An imported file is looked for beside the file that imports it.
    UNREADABLE_FILE = "E0001", "a file cannot be read" {
        wrong: "Import \"part.vsd\"",
        right: "Import \"parts.vsd\"",
        files: [("parts.vsd", "Constant gap = 10 mm\n")],
    }

    /// The text holds a character or a notation that the language does not have. Often it was
    /// pasted from a paper, or comes from another language. Comments start with `#`, the logical
    /// operators are `and`, `or` and `not`, and powers are written with `^`.
    FOREIGN_CHARACTER = "E0002", "a character has no meaning in a deck" {
        wrong: "Constant area = 3 mm × 4 mm",
        right: "Constant area = 3 mm * 4 mm",
    }

    /// An operator, an `=` or a comma needs a value after it. The value may stand on the next
    /// line.
    MISSING_VALUE = "E0003", "a value is missing" {
        wrong: "Constant total = 1 + * 2",
        right: "Constant total = 1 + 2",
    }

    /// Two values stand side by side. Space alone never multiplies or separates them: write an
    /// operator, a comma between the entries of a list, or a new line or `;` between two
    /// declarations or fields.
    MISSING_OPERATOR = "E0004", "two values have nothing between them" {
        wrong: "Constant width = 2 (3 mm + 1 mm)",
        right: "Constant width = 2*(3 mm + 1 mm)",
    }

    /// Every `(`, `[` and `{` needs its own closing bracket, and a string must end on the line
    /// where it starts.
    UNCLOSED = "E0005", "brackets or quotes do not match" {
        wrong: "Constant mean = (1 + 2/2",
        right: "Constant mean = (1 + 2)/2",
    }

    /// Numbers are written with a decimal point, and with no mark between thousands. A comma
    /// separates entries, so inside a list `[1,5]` is two numbers.
    DECIMAL_COMMA = "E0006", "a number holds a comma" {
        wrong: "Constant gap = 1,5 mm",
        right: "Constant gap = 1.5 mm",
    }

    /// A number is written like `2`, `.5`, `4.0E-04` or `1d-3`. It is held as a 64-bit float, so
    /// its size must be 0 or between about 5e-324 and 1.8e308.
    BAD_NUMBER = "E0007", "a number is malformed or out of range" {
        wrong: "Constant density = 1e400",
        right: "Constant density = 1e40",
    }

    /// A formula goes on when the very next line starts with an operator. A blank or comment line
    /// ends it, so that a forgotten piece of text cannot change a value far above. Inside
    /// brackets a formula may run over any lines.
    DETACHED_OPERATOR = "E0008", "an operator is cut off from its formula" {
        wrong: "Constant total = 1\n  # the correction\n  + 0.5",
        right: "Constant total = (1\n  # the correction\n  + 0.5)",
    }

    /// A whole value is followed by something that can neither continue nor end it. A new line or
    /// `;` ends a declaration, and in a block a comma also ends a field.
    UNEXPECTED_TEXT = "E0009", "unexpected text follows a value" {
        wrong: "Constant corner = 1, 2",
        right: "Constant corner = [1, 2]",
    }

    /// A declaration reads `Keyword name = value`. A Constant, Parameter or SpaceTimeFunction may
    /// state a unit after its name, as in `gap: m`. Only a Function has arguments, and it always
    /// lists them. `Import` takes one module, or one file name in quotes.
    MALFORMED_DECLARATION = "E0010", "a declaration is malformed" {
        wrong: "SpaceTimeFunction wave(x, t) = sin(x - t)",
        right: "SpaceTimeFunction wave = sin(x - t)",
    }

    /// A deck is made of blocks, `Kind name { key = value }`, and of declarations, which start
    /// with Constant, Parameter, SpaceTimeFunction, Function, Shape or Import.
    NOT_A_DECLARATION = "E0011", "text is neither a declaration nor a block" {
        wrong: "gap = 10 mm",
        right: "Constant gap = 10 mm",
    }

    /// A block holds only fields, `key = value`, parted by new lines, `;` or commas.
    MALFORMED_FIELD = "E0012", "a block holds something other than `key = value`" {
        wrong: "Shape ball = sphere { center = [0, 0]; radius: 1 mm }",
        right: "Shape ball = sphere { center = [0, 0]; radius = 1 mm }",
    }

    /// A unit takes a whole power written straight after it, so `2 mm^2` is two square
    /// millimetres. Any other power of a number with a unit might be meant for the number too,
    /// so brackets must say which.
    AMBIGUOUS_POWER = "E0013", "the power of a number with a unit is ambiguous" {
        wrong: "Constant area = 2 mm ^2",
        right: "Constant area = (2 mm)^2",
    }

    /// Brackets may be nested 256 levels deep. Sums and products of any length need no brackets,
    /// and parts of a formula can be given names of their own.
    TOO_DEEP = "E0014", "brackets are nested too deeply" {
        wrong: concat!("Constant one = ", times_256!("("), "(1)", times_256!(")")),
        right: "Constant one = 1",
    }

    /// A deck states what is, and runs no statements, so it has no loops. A list is repeated as
    /// `[entry for i in list]`, and a block as `Kind name[i in list] { ... }`.
    FOREIGN_LOOP = "E0015", "a repetition is not in the deck's form" {
        wrong: "for i in range(3):\n    Constant heights = i * 1 mm",
        right: "Constant heights = [i * 1 mm for i in range(3)]",
    }

    /// vsd reads only its own decks, and not the input of VSim, WarpX, EPOCH, SIMION or COMSOL.
    /// `vsd new` writes a deck to start from. Type the other code's names for keys, constants and
    /// functions into it, and `vsd check` says what each is called here.
    FOREIGN_FORMAT = "E0016", "the text is in another code's format" {
        wrong: "begin:constant\n  gap = 5 * milli\nend:constant",
        right: "Constant gap = 5 mm",
    }
}
