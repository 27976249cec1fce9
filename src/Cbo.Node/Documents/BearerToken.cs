using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Cbo.Actors.Settings;

namespace Cbo.Node.Documents;

/// <summary>The secret that a cluster's clients present. Printing it, or what holds it, does not show it.</summary>
internal sealed class BearerToken
{
    private const string Scheme = "Bearer";

    private readonly string _text;

    private BearerToken(string text) => _text = text;

    public AuthenticationHeaderValue Header => new(Scheme, _text);

    /// <summary>A secret that was read from a file often ends in a line feed, which is dropped.</summary>
    public static BearerToken Of(GivenValue value) => value.Text.Trim() is var text && text.All(c => c is > ' ' and <= '~')
        ? new(text)
        : throw value.Mistake("may hold only ASCII letters, digits and punctuation.");

    /// <summary>Compares hashes, so that the time taken tells neither the token nor its length.</summary>
    public bool IsIn(string authorization) =>
        authorization.Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, var offered]
        && scheme.Equals(Scheme, StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(Hash(offered), Hash(_text));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
