using System.Net;
using Cbo.Node.Terminal;

namespace Cbo.Node.Charts;

internal static class Html
{
    /// <summary>Anyone's text, as the content of an element or a quoted attribute, in HTML or XML.</summary>
    public static string Text(string text) =>
        WebUtility.HtmlEncode(Printable.Text(text).Replace('\uFFFE', '\uFFFD').Replace('\uFFFF', '\uFFFD'));
}
