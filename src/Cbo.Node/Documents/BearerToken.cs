using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Cbo.Actors.Settings;

namespace Cbo.Node.Documents;

/// <summary>The secret that a cluster's clients present. Printing it, or what holds it, does not show it.</summary>
internal sealed class BearerToken
{
    private const string Scheme = "Bearer";

    /// <summary>Even in hexadecimal, that is 64 bits: more than a network lets anyone try.</summary>
    private const int LeastLength = 16;

    private readonly string _text;

    private BearerToken(string text) => _text = text;

    public AuthenticationHeaderValue Header => new(Scheme, _text);

    /// <summary>A secret that was read from a file often ends in a line feed, which is dropped.</summary>
    public static BearerToken Of(GivenValue value) => value.Text.Trim() is var text && text.All(c => c is > ' ' and <= '~')
        ? new(text)
        : throw value.Mistake("may hold only ASCII letters, digits and punctuation.");

    /// <summary>A node's own, which must be too long to guess. A client presents whatever it is given.</summary>
    public static BearerToken Chosen(GivenValue value) => Of(value) is { _text.Length: >= LeastLength } token
        ? token
        : throw value.Mistake($"must have at least {LeastLength} characters. 'openssl rand -hex 24' makes a good one.");

    /// <summary>Compares hashes, so that the time taken tells neither the token nor its length.</summary>
    public bool IsIn(string authorization) =>
        authorization.Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, var offered]
        && scheme.Equals(Scheme, StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(Hash(offered), Hash(_text));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
