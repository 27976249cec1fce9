using System.Globalization;
using SkiaSharp;

namespace Cbo.Node.Tests.Processes;

public sealed class SweepProcessTests : Sandbox
{
    [Fact]
    public async Task A_sweep_killed_five_times_gives_the_undisturbed_table()
    {
        // Sized by this machine's pace, so that every kill finds work left.
        string[] sweep = ["sweep", "rastrigin", .. Brief, "--vary", "solver.sigma=-1,0.5,1,2", "--json"];
        var trial = (await Spawn([.. sweep, .. Direct, "--repeats", "2000", "--threads", "1", "--out", "trial"])).Exits(0);
        var repeats = (int)(2000 * 12 / (double)trial.Json["seconds"]!["solve"]!);
        sweep = [.. sweep, "--repeats", repeats.ToString(CultureInfo.InvariantCulture)];
        (await Spawn([.. sweep, .. Direct, "--out", "undisturbed"])).Exits(0);

        var done = 0L;
        for (var kill = 0; kill < 5; kill++)
        {
            var process = Start([.. sweep, "--name", "a", "--threads", "1", "--out", "killed"]);
            await process.SaysAsync("is running");
            var before = await StoredRoundsOf("a");
            await process.WhileAliveAsync(async () => (done = await StoredRoundsOf("a")) > before, "more cells");
            await process.KillAsync();

            Assert.Equal("interrupted", await StateOf("a"));
            Assert.InRange((long)(await Cbo("result", "a", "--json")).Json["done"]!, done, (4 * repeats) - 1);
            Assert.False(Directory.Exists(PathOf("killed")));
        }

        (await Spawn(["resume", "a", "--out", "killed"])).Exits(0);
        Assert.Equal(File.ReadAllBytes(PathOf("undisturbed/cells.csv")), File.ReadAllBytes(PathOf("killed/cells.csv")));
    }

    [Fact]
    public async Task The_figures_have_their_text_on_a_machine_with_no_fonts()
    {
        (await Cbo(["reproduce", "1", "--out", PathOf("usual"), .. Direct])).Exits(0);
        var noFonts = ("FONTCONFIG_FILE", Save("fonts.conf", "<fontconfig/>"));

        (await Spawn(["reproduce", "1", "--out", "bare", .. Direct], noFonts)).Exits(0);

        using var image = SKBitmap.Decode(PathOf("bare/figure1.png"));
        Assert.Contains(image.Pixels.Take(image.Width * 50), pixel => pixel.Red < 80);
        Assert.Equal(File.ReadAllBytes(PathOf("usual/figure1.png")), File.ReadAllBytes(PathOf("bare/figure1.png")));
        Assert.Contains("@font-face", File.ReadAllText(PathOf("bare/figure1.svg")));
        Assert.Equal(1 + (4 * 4 * 40), File.ReadAllLines(PathOf("bare/figure1.csv")).Length);
    }

    [Fact]
    public async Task Reproduce_runs_a_figure_at_full_size_and_does_not_repeat_stored_work()
    {
        var first = (await Cbo("reproduce", "2", "--out", PathOf("first"), "--json")).Exits(0);
        var runs = (await Cbo("runs", "--json")).Out;
        var second = (await Cbo("reproduce", "2", "--out", PathOf("second"), "--json")).Exits(0);

        Assert.Equal(runs, (await Cbo("runs", "--json")).Out);
        Assert.Equal(first.Json["findings"]!.ToJsonString(), second.Json["findings"]!.ToJsonString());
        Assert.Equal(1 + 30_000, File.ReadLines(PathOf("second/figure2-maps.csv")).Count());
        Assert.Equal(1 + (500 * 101), File.ReadLines(PathOf("second/figure2-alpha-history.csv")).Count());
        Assert.Contains("2λ = σ²", File.ReadAllText(PathOf("second/figure2b.svg")).Replace("&#178;", "²"));
        (await Cbo("reproduce", "6", "--out", Folder)).IsRefused("no figure '6'");
    }
}
