using System.Text.Json.Nodes;

namespace Cbo.Node.Tests.Harness;

/// <summary>How a command ended, and all that it wrote.</summary>
internal sealed record Outcome(int Exit, string Out, string Error)
{
    /// <summary>Throws unless standard output is exactly one JSON document.</summary>
    public JsonNode Json => JsonNode.Parse(Out)!;

    public string Fingerprint => Exits(0).Text("fingerprint");

    /// <summary>Every player's variables, by name.</summary>
    public Dictionary<string, double> Profile => Json["players"]!.AsArray()
        .SelectMany(player => player!["strategy"]!.AsObject())
        .ToDictionary(variable => variable.Key, variable => (double)variable.Value!);

    public string Text(string field) => (string)Json[field]!;

    public Outcome Exits(int expected)
    {
        Assert.True(Exit == expected, $"Expected exit {expected}, but got {Exit}.\nstdout: {Out}\nstderr: {Error}");
        return this;
    }

    /// <summary>Demands exit 2, with a message that holds each of these and no stack trace.</summary>
    public void IsRefused(params string[] phrases)
    {
        Exits(2);
        Assert.All(phrases, phrase => Assert.Contains(phrase, Error));
        Assert.DoesNotContain("Exception", Error);
    }
}
