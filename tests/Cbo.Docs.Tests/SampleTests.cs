using System.Reflection;
using Cbo.Games;
using Cbo.Model;
using Cbo.Solving;
using Cbo.UserCode;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

// Samples take over the console and the current folder.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Cbo.Docs.Tests;

/// <summary>A fence is either whole, and is run as it stands, or an excerpt of a file that other tests run.</summary>
public sealed class SampleTests : IDisposable
{
    private const string Samples = "tests/Cbo.Docs.Tests/Samples";

    /// <summary>What <c>dotnet new console</c> implies.</summary>
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private readonly TextWriter _console = Console.Out;
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("cbo-");

    public static TheoryData<string> SampleGames => [.. Manual.Files(Samples, "*.toml")];

    public static TheoryData<string, int> FencesIn(string language)
    {
        var places = new TheoryData<string, int>();
        foreach (var fence in Manual.Fences.Where(fence => fence.Language == language))
            places.Add(fence.Page, fence.Line);
        return places;
    }

    public void Dispose()
    {
        Console.SetOut(_console);
        Environment.CurrentDirectory = AppContext.BaseDirectory;
        _folder.Delete(recursive: true);
    }

    [Fact]
    public void No_sample_escapes_these_tests_by_its_label() => Assert.All(Manual.Fences, fence =>
    {
        Assert.False(fence.Language.ToUpperInvariant() is "CS" or "C#");
        Assert.True(fence.Language is "toml" || !fence.Text.Split('\n').Contains("[[players]]"));
        Assert.True(fence.Language is "csharp" || !fence.Text.Contains("using Cbo", StringComparison.Ordinal));
    });

    [Theory]
    [MemberData(nameof(FencesIn), "toml")]
    public void A_documented_game_has_an_equilibrium_or_is_an_excerpt_of_a_tested_file(string page, int line)
    {
        var fence = Manual.Fences.Single(fence => (fence.Page, fence.Line) == (page, line));
        if (Manual.Files("examples", "*.toml").Concat(Manual.Files(Samples, "*.toml")).Any(fence.IsPartOf))
            return;

        Assert.True(GameSchemaTests.Fits(fence.Text), $"This is no whole game, so make it part of one in {Samples}.");
        AssertSolved(new GameSource(page, fence.Text));
    }

    [Theory]
    [MemberData(nameof(SampleGames))]
    public void A_game_that_the_pages_quote_from_has_an_equilibrium(string file) =>
        AssertSolved(GameLoader.Read(Manual.PathOf(file), new Dictionary<string, string>()));

    [Theory]
    [MemberData(nameof(FencesIn), "csharp")]
    public async Task Documented_code_does_what_its_page_says_or_is_an_excerpt_of_a_test(string page, int line)
    {
        var fence = Manual.Fences.Single(fence => (fence.Page, fence.Line) == (page, line));
        if (Manual.Files(Samples, "*.cs").Any(fence.IsPartOf))
            return;

        var sample = Compile(fence.Text);
        if (sample.EntryPoint is { } main)
        {
            var printed = await Task.Run(() => Run(main));
            var quoted = printed.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Any(output => Manual.Read(page).Contains($"`{output}`", StringComparison.Ordinal));
            Assert.True(quoted, $"The page quotes no line of what this prints:\n{printed}");
            return;
        }

        var plugin = Assert.Single(sample.GetExportedTypes(), type => type.IsAssignableTo(typeof(IGamePlugin)));
        var game = ((IGamePlugin)Activator.CreateInstance(plugin)!).Create(new GameParameters(new Dictionary<string, string>()));
        Assert.Equal(Verdict.Equilibrium, new GameSolver().Solve(game).Verdict);
    }

    private static void AssertSolved(GameSource source)
    {
        var solver = new GameSolver { Settings = GameLoader.ReadSettings(source) };
        Assert.Equal(Verdict.Equilibrium, solver.Solve(new Game(GameLoader.Compile(source))).Verdict);
    }

    /// <summary>Under a name of its own, so that it sees only the public API.</summary>
    private static Assembly Compile(string code)
    {
        var tree = CSharpSyntaxTree.ParseText(code);
        var isProgram = tree.GetRoot().ChildNodes().Any(node => node.IsKind(SyntaxKind.GlobalStatement));
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator);
        var compilation = CSharpCompilation.Create(
            $"Sample{Guid.NewGuid():N}", [tree, CSharpSyntaxTree.ParseText(ImplicitUsings)],
            libraries.Select(path => MetadataReference.CreateFromFile(path)),
            new CSharpCompilationOptions(isProgram ? OutputKind.ConsoleApplication : OutputKind.DynamicallyLinkedLibrary));
        using var image = new MemoryStream();
        var result = compilation.Emit(image);
        Assert.Empty(result.Diagnostics.Where(found => found.Severity == DiagnosticSeverity.Error).Select(error => $"{error}"));
        return Assembly.Load(image.ToArray());
    }

    private string Run(MethodInfo main)
    {
        var output = new StringWriter();
        Console.SetOut(output);
        Environment.CurrentDirectory = _folder.FullName;
        main.Invoke(null, [Array.Empty<string>()]);
        return output.ToString();
    }
}
