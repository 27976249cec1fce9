using System.CommandLine;
using Cbo.Games;
using Cbo.Node.Documents;
using Cbo.Node.Results;
using Cbo.Node.Running;
using Cbo.Node.Terminal;

namespace Cbo.Node.Commands;

internal sealed class ExampleCommand : CboCommand
{
    private readonly Argument<string?> _name = new("NAME")
    {
        Description = "The example to print.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _out = new("--out")
    {
        HelpName = "DIR",
        Description = "Save the game file, and any data that it reads, in this folder.",
    };

    public ExampleCommand()
        : base("example", "List the example games, or print one.")
    {
        Add(_name);
        Add(_out);
        AddJsonFlag();
    }

    public override Task<ExitCode> RunAsync(Invocation call)
    {
        switch (call.Value(_name), call.Value(_out))
        {
            case (null, null):
                call.Print(json => json.WriteArray(Example.All, ExampleJson.WriteExample), List);
                break;
            case (null, _):
                throw new BadInputException("Name the example to save. 'cbo example' lists them.");
            case ({ } name, null):
                Print(Example.Named(name), call);
                break;
            case ({ } name, { } path):
                Save(Example.Named(name), path, call);
                break;
        }

        return Task.FromResult(ExitCode.Success);
    }

    private static void List(Display display)
    {
        display.Show(new(
            Column.OfText("example", Example.All.Select(example => example.Name)),
            Column.OfText("what it shows", Example.All.Select(example => example.Description))));
        display.Line();
        display.Line("To try one: cbo example cournot --out . && cbo solve cournot.toml");
        display.Line($"Built-in games need no file: {string.Join(", ", GameLoader.BuiltInNames)}.");
    }

    private static void Print(Example example, Invocation call)
    {
        call.Print(json => json.WriteExample(example), _ => call.Shell.Out.Write(example.Game.Text));
        if (example.Data.Select(file => file.Name).ToList() is [_, ..] data)
            call.Shell.Say($"This game reads {Printable.List(data)}. To save all its files: cbo example {example.Name} --out .");
    }

    private static void Save(Example example, string path, Invocation call)
    {
        var files = example.Files;
        var folder = OutFolder.Check(path, files.Select(file => file.Name));
        foreach (var file in files)
        {
            var target = Path.Combine(path, file.Name);
            if (File.Exists(target) && !File.ReadAllBytes(target).SequenceEqual(file.Bytes))
                throw new BadInputException($"{target} exists and differs from the example. Move it, or choose another --out.");
        }

        folder.Write([.. files.Select(file => new SavedFile(file.Name, stream => stream.Write(file.Bytes)))]);
        var saved = Printable.List([.. files.Select(file => file.Name)]);
        var solve = Printable.Command("solve", Path.Combine(path, example.Game.Name));
        call.Print(json => json.WriteExample(example), display => display.Line($"Saved {saved}. To solve it: {solve}"));
    }
}
