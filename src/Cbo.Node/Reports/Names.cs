using Cbo.Files;
using Cbo.Node.Terminal;

namespace Cbo.Node.Reports;

internal static class Names
{
    /// <summary>Spelled as in the terminal, and cut so that it can't swell the page.</summary>
    public static string Short(string name, int longest = 60) => Snippet.Brief(Printable.Text(name), longest);
}
