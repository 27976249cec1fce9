namespace Cbo.Node.Tests.Harness;

/// <summary>A game whose names mean something to HTML, SVG, a terminal and a spreadsheet.</summary>
internal static class Awkward
{
    public const string Title = "</title><i>R&D</i> \"α\" <img src=x>";
    public const string Player = "=1+1</text><i>&lt;";

    /// <summary>The second player's name, as it must be shown.</summary>
    public const string Spelled = @"\u001b[2J\u202ebob";

    public const string Game = $$"""
        name = '{{Title}}'

        [[players]]
        name = '{{Player}}'
        variables.x = { min = 0, max = 4 }
        maximize = "x*(4 - x - y)"

        [[players]]
        name = "{{Spelled}}"
        variables.y = { min = 0, max = 4 }
        maximize = "y*(4 - x - y)"
        """;
}
