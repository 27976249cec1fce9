using System.Globalization;
using Cbo.Files;

namespace Cbo.Formulas.Syntax;

/// <summary>The characters of a formula: what comes before the grammar, and how its failures are explained.</summary>
internal static class FormulaText
{
    /// <summary>What <see cref="Simplify"/> puts for a label's opening quote, and for the rest of it.</summary>
    public const char LabelStart = '\uE000', LabelRest = '\uE001';

    private const string SingleQuotes = "'‘’", DoubleQuotes = "\"“”";

    public static bool StartsName(char c) => char.IsLetter(c) || c == '_' || char.IsSurrogate(c);

    public static bool ContinuesName(char c) => StartsName(c) || c is (>= '0' and <= '9') or (>= '₀' and <= '₉')
        || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    /// <summary>Counts names, numbers and signs, so that formulas too long to parse quickly are refused unparsed.</summary>
    public static void CheckSize(IEnumerable<Snippet> formulas)
    {
        var symbols = 0;
        foreach (var formula in formulas)
        {
            var wasInWord = false;
            foreach (var c in formula.Text)
            {
                var isInWord = char.IsLetterOrDigit(c) || c is '.' or '_';
                if (!char.IsWhiteSpace(c) && !(isInWord && wasInWord) && ++symbols > Limits.Symbols)
                    throw Limits.Passed(new(formula, 0), "With this one, the formulas have more symbols", Limits.Symbols);
                wasInWord = isInWord;
            }
        }
    }

    /// <summary>The text with one character for each operator, however it was typed or pasted, and no offset moved.</summary>
    public static string Simplify(Snippet formula)
    {
        var chars = formula.Text.ToCharArray();
        for (var i = 0; i < chars.Length; i++)
        {
            chars[i] = chars[i] switch
            {
                '−' or '–' or '—' or '‐' or '‑' => '-',
                '×' or '·' or '⋅' or '∗' or '∙' => '*',
                '÷' or '∕' or '⁄' => '/',
                LabelStart or LabelRest => '?',
                '⩽' or '≦' => '≤',
                '⩾' or '≧' => '≥',
                var c when char.IsWhiteSpace(c) || char.GetUnicodeCategory(c) == UnicodeCategory.Format => ' ',
                var c => Letters.Narrow(c),
            };
        }

        MaskLabels(formula, chars);
        CheckBrackets(formula, chars);
        ThousandsSeparators.Refuse(formula, chars);
        return new string(chars).Replace("**", "^ ").Replace("..", "‥ ")
            .Replace("<=", "≤ ").Replace(">=", "≥ ").Replace("==", "≡ ").Replace("!=", "≠ ");
    }

    /// <param name="simple">The formula as <see cref="Simplify"/> gave it.</param>
    public static BadInputException Unexpected(Snippet formula, string simple, int offset, string expected)
    {
        var rest = simple.AsSpan(offset).TrimStart(' ');
        var before = simple.AsSpan(0, offset).TrimEnd(' ');
        if (rest.IsEmpty && before.IsEmpty)
            return formula.Error(0, "The formula is empty.");
        if (rest.IsEmpty)
            return formula.Error(before.Length, $"Expected {expected}, but the formula ends.");

        offset = simple.Length - rest.Length;
        var word = rest[0] == LabelStart
            ? formula.Text.Substring(offset + 1, rest.Length - rest[1..].TrimStart(LabelRest).Length - 2)
            : WordAt(formula.Text, offset);
        var hint = rest switch
        {
            ['=', ..] => " Compare with ==, <= or >=.",
            ['&' or '|' or '!', ..] => " Write and, or, not and abs(x) as words.",
            [',', >= '0' and <= '9', ..] => " Write decimals with a point, and lists in square brackets.",
            ['{' or '\\', ..] => " Formulas are not LaTeX: use round brackets and plain names.",
            ['[', ..] when WordBefore(before) == "in" => " Name the list under [sets], and use its name here.",
            ['[', ..] => " Square brackets hold indexes. Group with round ones.",
            ['√', ..] => " Write sqrt(x).",
            ['∑' or '∏', ..] => " Write sum(x[j] for j in 1..n), or prod(...).",
            [var next, ..] when (next == '(' || ContinuesName(next)) && !Functions.IsKeyword(word)
                && before is [.., var last] && (last is ')' or ']' || ContinuesName(last))
                && !Functions.IsKeyword(WordBefore(before)) && expected != "'in'" =>
                $" To multiply, write {Snippet.Brief($"{WordBefore(before)}*{word}")}.",
            _ => "",
        };
        return formula.Error(offset, $"Expected {expected}, not '{Snippet.Brief(word)}'.{hint}");
    }

    private static string WordAt(string text, int start)
    {
        var end = start + 1;
        while (end < text.Length && ContinuesName(text[start]) && ContinuesName(text[end]))
            end++;
        return text[start..end];
    }

    private static string WordBefore(ReadOnlySpan<char> text)
    {
        var start = Math.Max(0, text.Length - 1);
        while (start > 0 && ContinuesName(text[^1]) && (ContinuesName(text[start - 1]) || text[start - 1] == '.'))
            start--;
        return text[start..].ToString();
    }

    /// <summary>Hides what labels hold, which is read from the text as it was typed.</summary>
    private static void MaskLabels(Snippet formula, Span<char> text)
    {
        while (text.IndexOfAny(SingleQuotes + DoubleQuotes) is >= 0 and var start)
        {
            var length = text[(start + 1)..].IndexOfAny(SingleQuotes.Contains(text[start]) ? SingleQuotes : DoubleQuotes) + 1;
            if (length == 0)
                throw formula.Error(formula.Text.Length - text.Length + start, "This quote is never closed.");
            text[start] = LabelStart;
            text.Slice(start + 1, length).Fill(LabelRest);
            text = text[(start + 1 + length)..];
        }
    }

    /// <summary>Points at the bracket at fault, and bounds the parser's recursion.</summary>
    private static void CheckBrackets(Snippet formula, char[] text)
    {
        var open = new Stack<int>();
        for (var i = 0; i < text.Length; i++)
        {
            if (text[i] is '(' or '[')
            {
                open.Push(i);
                if (open.Count > Limits.Nesting)
                    throw Limits.Passed(new Location(formula, i), "Brackets are nested more deeply here", Limits.Nesting);
            }
            else if (text[i] is ')' or ']')
            {
                if (!open.TryPop(out var start))
                    throw formula.Error(i, $"This '{text[i]}' closes nothing.");
                if (text[start] == '(' != (text[i] == ')'))
                    throw formula.Error(i, $"This '{text[i]}' does not match the '{text[start]}' before it.");
            }
        }

        if (open.TryPop(out var unclosed))
            throw formula.Error(unclosed, $"This '{text[unclosed]}' is never closed.");
    }
}
