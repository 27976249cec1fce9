using System.Text;

namespace Cbo.Files;

internal static class Letters
{
    /// <summary>The ASCII character for a full-width one, as Chinese and Japanese keyboards type them.</summary>
    public static char Narrow(char c) => c is >= '！' and <= '～' ? (char)(c - '！' + '!') : c;

    /// <summary>One spelling for names that look the same: é as one character or two, µ and μ, x₁ and x1, 𝑥 and x.</summary>
    public static string Plain(string name)
    {
        if (Ascii.IsValid(name))
            return name;
        try
        {
            return name.Normalize(NormalizationForm.FormKC);
        }
        catch (ArgumentException)
        {
            // Broken Unicode has no normal form. It can still match itself.
            return name;
        }
    }
}
