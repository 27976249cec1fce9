using System.Reflection;
using System.Runtime.Loader;
using Cbo.UserCode;

namespace Cbo.Games;

internal static class Plugins
{
    /// <exception cref="BadInputException">The file is no plug-in.</exception>
    public static IReadOnlyList<IGamePlugin> Load(string path)
    {
        if (!File.Exists(path))
            throw new BadInputException($"There is no plug-in file '{path}'.");
        try
        {
            var fullPath = Path.GetFullPath(path);
            IGamePlugin[] games = [.. new PluginContext(fullPath).LoadFromAssemblyPath(fullPath).GetExportedTypes()
                .Where(type => type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(IGamePlugin)))
                .Select(type => (IGamePlugin)Activator.CreateInstance(type)!)];
            return games.Length > 0
                ? games
                : throw new BadInputException($"'{path}' has no public class that implements {nameof(IGamePlugin)}.");
        }
        catch (Exception error) when (error is not BadInputException)
        {
            var cause = error is BadImageFormatException ? "it is not a .NET assembly." : (error.InnerException ?? error).Message;
            throw new BadInputException($"The plug-in '{path}' can't be loaded: {cause}");
        }
    }

    /// <summary>Names the code exactly: the compiler derives a module's id from its contents.</summary>
    public static string BuildOf(IGamePlugin game) => game.GetType().Module.ModuleVersionId.ToString("N")[..12];

    /// <summary>Gives a plug-in its own dependencies, except for this library, whose types it must share.</summary>
    private sealed class PluginContext(string path) : AssemblyLoadContext(Path.GetFileName(path))
    {
        private readonly AssemblyDependencyResolver _resolver = new(path);

        protected override Assembly? Load(AssemblyName name)
        {
            var core = typeof(IGamePlugin).Assembly;
            if (name.Name == core.GetName().Name)
                return core;
            return _resolver.ResolveAssemblyToPath(name) is { } found ? LoadFromAssemblyPath(found) : null;
        }

        protected override nint LoadUnmanagedDll(string name) =>
            _resolver.ResolveUnmanagedDllToPath(name) is { } found ? LoadUnmanagedDllFromPath(found) : 0;
    }
}
