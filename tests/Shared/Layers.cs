using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Cbo.Testing;

/// <summary>Finds which folders of a project use which, from its compiled types.</summary>
internal static partial class Layers
{
    /// <summary>Every use of a type from a folder that is not below its user's, and every folder that has no layer.</summary>
    /// <param name="project">The project's folder under <c>src</c>.</param>
    /// <param name="layers">The lowest first. Each lists folders that may not use each other; "." is the project's own.</param>
    public static IReadOnlyList<string> Breaches(Assembly assembly, string project, params string[][] layers)
    {
        var folders = FoldersOfTypes(Path.Combine(Repository(), "src", project));
        var heights = layers.SelectMany((layer, height) => layer.Select(folder => (folder, height))).ToDictionary();
        var breaches = new SortedSet<string>(StringComparer.Ordinal);
        breaches.UnionWith(folders.Values.Except(heights.Keys).Select(folder => $"{folder} has no layer"));
        breaches.UnionWith(heights.Keys.Except(folders.Values).Select(folder => $"{folder} has no types"));
        if (breaches.Count > 0)
            return [.. breaches];

        using var module = ModuleDefinition.ReadModule(assembly.Location);
        foreach (var type in module.GetTypes())
        {
            if (!folders.TryGetValue(NameOf(type), out var from))
                continue;
            foreach (var used in TypesUsedBy(type).SelectMany(WithArguments).Select(NameOf))
            {
                if (folders.TryGetValue(used, out var to) && to != from && heights[to] >= heights[from])
                    breaches.Add($"{NameOf(type)} in {from} uses {used} in {to}");
            }
        }

        return [.. breaches];
    }

    private static string Repository([CallerFilePath] string thisFile = "") => Path.GetFullPath("../../..", thisFile);

    /// <summary>Public types keep their namespaces when they move, so only the sources tell a type's folder.</summary>
    private static Dictionary<string, string> FoldersOfTypes(string project)
    {
        var folders = new Dictionary<string, string>();
        foreach (var file in Directory.EnumerateFiles(project, "*.*", SearchOption.AllDirectories))
        {
            if (Path.GetExtension(file) is not (".cs" or ".proto"))
                continue;
            var text = File.ReadAllText(file);
            var folder = Path.GetRelativePath(project, Path.GetDirectoryName(file)!).Replace('\\', '/');
            var space = Namespace().Match(text).Groups[1].Value;
            foreach (Match declaration in Declaration().Matches(text))
                folders[$"{space}.{declaration.Groups[1].Value}"] = folder;
        }

        return folders;
    }

    /// <summary>Nested types, closures and state machines count as the type that holds them.</summary>
    private static string NameOf(TypeReference type) =>
        type.DeclaringType is { } outer ? NameOf(outer) : $"{type.Namespace}.{type.Name.Split('`')[0]}";

    private static IEnumerable<TypeReference?> TypesUsedBy(TypeDefinition type) =>
    [
        type.BaseType,
        .. type.Interfaces.Select(implemented => implemented.InterfaceType),
        .. type.Fields.Select(field => field.FieldType),
        .. type.Methods.SelectMany(TypesIn),
        .. type.Methods.Where(method => method.HasBody).SelectMany(method => TypesIn(method.Body)),
    ];

    private static IEnumerable<TypeReference?> TypesIn(Mono.Cecil.Cil.MethodBody body) =>
    [
        .. body.Variables.Select(variable => variable.VariableType),
        .. body.ExceptionHandlers.Select(handler => handler.CatchType),
        .. body.Instructions.SelectMany(TypesIn),
    ];

    private static IEnumerable<TypeReference?> TypesIn(Instruction instruction) => instruction.Operand switch
    {
        TypeReference type => [type],
        FieldReference field => [field.DeclaringType, field.FieldType],
        MethodReference method => TypesIn(method),
        _ => [],
    };

    private static IEnumerable<TypeReference?> TypesIn(MethodReference method) =>
    [
        method.DeclaringType,
        method.ReturnType,
        .. method.Parameters.Select(parameter => parameter.ParameterType),
        .. (method as GenericInstanceMethod)?.GenericArguments ?? [],
    ];

    private static IEnumerable<TypeReference> WithArguments(TypeReference? type) => type switch
    {
        null or GenericParameter => [],
        GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(WithArguments)],
        TypeSpecification wrapper => WithArguments(wrapper.ElementType),
        _ => [type],
    };

    [GeneratedRegex("""^(?:namespace |option csharp_namespace = ")([\w.]+)""", RegexOptions.Multiline)]
    private static partial Regex Namespace();

    [GeneratedRegex(
        @"^(?:message|(?:public|internal)(?: \w+)*? (?:record struct|record|class|struct|interface|enum|delegate \S+)) (\w+)",
        RegexOptions.Multiline)]
    private static partial Regex Declaration();
}
