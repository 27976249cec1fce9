using Cbo.Games;
using Cbo.Model;

namespace Cbo.Node.Reports;

/// <summary>What the process that writes a report has, beside the result.</summary>
/// <param name="Code">Its plug-ins and programs. If the game needs more, the report has no curves and says why.</param>
internal sealed record ReportContext(LocalCode Code)
{
    /// <summary>The flags that gave it that code, if the reader may see them.</summary>
    public IReadOnlyList<string> CodeFlags { get; init; } = [];

    /// <summary>The <c>--encoding</c> with which it read the game's files, if it did so with one.</summary>
    public string? Encoding { get; init; }

    /// <summary>The run's game, if it is compiled already.</summary>
    public GameModel? Game { get; init; }
}
