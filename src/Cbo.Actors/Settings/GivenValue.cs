using System.Globalization;
using System.Net;
using Cbo.Files;

namespace Cbo.Actors.Settings;

/// <summary>A setting's value as the user wrote it.</summary>
/// <param name="source">The flag, the variable, or the key and its file.</param>
internal sealed class GivenValue(string source, string text)
{
    public string Text => !string.IsNullOrWhiteSpace(text) ? text : throw Mistake("is empty.");

    public bool ToSwitch() => text.Trim().ToUpperInvariant() switch
    {
        "TRUE" or "1" => true,
        "FALSE" or "0" => false,
        _ => throw Unlike("true or false"),
    };

    public int ToWhole(int max) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= 1 && number <= max
            ? number
            : throw Unlike($"a whole number from 1 to {max}");

    public DnsEndPoint ToAddress()
    {
        var written = text.Trim();
        var colon = written.LastIndexOf(':');
        var host = written[..Math.Max(colon, 0)];
        var isWellFormed = Uri.CheckHostName(host) switch
        {
            UriHostNameType.IPv6 => host.StartsWith('['),
            var kind => kind != UriHostNameType.Unknown,
        };
        return isWellFormed && ushort.TryParse(written[(colon + 1)..], CultureInfo.InvariantCulture, out var port)
            ? new DnsEndPoint(host.Trim('[', ']').ToLowerInvariant(), port)
            : throw Unlike("HOST:PORT, such as 127.0.0.1:7100 or [::1]:7100");
    }

    public BadInputException Unlike(string expected) => Mistake($"must be {expected}, not '{Snippet.Brief(text)}'.");

    /// <summary>An error that does not repeat the value, which may be a secret.</summary>
    public BadInputException Mistake(string complaint) => new($"{source} {complaint}");
}
