using System.Text;
using System.Text.Json.Nodes;
using Cbo.Games;
using Cbo.Node.Documents;
using Cbo.Node.Reports;
using Cbo.Node.Results;
using Cbo.Node.Terminal;
using Cbo.Solving;

namespace Cbo.Node.Tests.Harness;

/// <summary>A solution that a test made up, in each form in which users get one.</summary>
internal static class ResultForms
{
    public static RunResult ResultOf(Solution solution) =>
        new("market", "Game", new(new("game", null), new()), solution, TimeSpan.FromSeconds(0.02));

    public static string Written(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }

    public static JsonNode JsonOf(RunResult result) =>
        JsonNode.Parse(Json.Document(json => json.WriteResult(result, TimeSpan.Zero)))!;

    public static string Shown(RunResult result, bool isTerminal, int width = 80)
    {
        var output = new StringWriter { NewLine = "\n" };
        var shell = new Shell(output, TextWriter.Null, _ => null) { OutIsTerminal = isTerminal, Width = () => width };
        Display.Of(shell).ShowResult(result);
        return output.ToString();
    }

    /// <summary>Without curves, since there is no such game.</summary>
    public static string ReportOf(RunResult result) => RunReport.Of(result, new(LocalCode.None), default);

    /// <summary>Firms with the same number of plants each. Plant g makes 100 g + t in hour t.</summary>
    public static Answer Market(int firms, int plantsEach, int hours) => new(
        [.. Enumerable.Range(1, firms).Select(firm =>
        {
            var cells = (from plant in Enumerable.Range(((firm - 1) * plantsEach) + 1, plantsEach)
                         from hour in Enumerable.Range(1, hours)
                         select (Name: $"q[Firm {firm},Unit {plant},{hour}]", Value: (100.0 * plant) + hour)).ToList();
            var values = cells.ConvertAll(cell => cell.Value);
            return new PlayerAnswer(
                $"firm[Firm {firm}]", cells.ConvertAll(cell => cell.Name), values, firm, new(0, values, false));
        })],
        []);

    public static RunResult EquilibriumOf(Answer answer) => ResultOf(new(Verdict.Equilibrium, answer, 1, 1, "f"));
}
