using System.Runtime.CompilerServices;

namespace Cbo.Node.Terminal;

/// <summary>Standard output, for people. Whatever it is given is shown as text, never as markup or control codes.</summary>
internal abstract class Display
{
    /// <summary>The columns of the screen on which someone reads this, or null for a pipe or a file.</summary>
    public abstract int? ScreenWidth { get; }

    public static Display Of(Shell shell) => shell.OutIsTerminal ? Styled(shell) : new PlainDisplay(shell.Out);

    public abstract void Line(string text = "", Tone tone = Tone.Normal);

    public abstract void Show(Table table);

    // A method of its own, so that a pipe never loads the library that draws.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static StyledDisplay Styled(Shell shell) => new(shell);
}

internal enum Tone
{
    Normal,
    Heading,
    Faint,
    Good,
    Doubtful,
    Bad,
}
