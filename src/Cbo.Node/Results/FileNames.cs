namespace Cbo.Node.Results;

/// <summary>The files that <c>--out</c> saves, and that a node serves under the same names.</summary>
internal static class FileNames
{
    public const string Report = "report.html";
    public const string Strategies = "strategies.csv";
    public const string Mixtures = "mixtures.csv";
    public const string Outputs = "outputs.csv";
    public const string ShadowPrices = "shadow-prices.csv";
    public const string History = "history.csv";
    public const string Result = "result.json";
    public const string Cells = "cells.csv";

    public static IReadOnlyList<string> All { get; } =
        [Report, Strategies, Mixtures, Outputs, ShadowPrices, History, Result, Cells];
}
