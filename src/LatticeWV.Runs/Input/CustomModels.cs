using System.Reflection;
using System.Text.Json;
using LatticeWV.Models;
using static LatticeWV.Runs.Input.ValueKinds;

namespace LatticeWV.Runs.Input;

/// <summary>Users' models: public classes in an assembly, whose constructor's parameters are the keys of [model].</summary>
internal static class CustomModels
{
    /// <summary>The models of an assembly, or a <see cref="BadValue"/>.</summary>
    public static object Load(string path)
    {
        if (!File.Exists(path))
        {
            return new BadValue($"there is no file {path}; build the model first, and give the path of its .dll");
        }

        try
        {
            // The assembly's own references are found beside it, but LatticeWV itself is always this program's.
            return ModelsIn(Assembly.LoadFrom(path), path);
        }
        catch (BadImageFormatException)
        {
            return new BadValue($"{path} is not a .NET assembly; give the .dll that `dotnet build` made");
        }
        catch (Exception e) when (e is IOException or TypeLoadException or UnauthorizedAccessException)
        {
            return new BadValue($"cannot load {path}: {e.Message.ReplaceLineEndings(" ").Trim()}");
        }
    }

    /// <inheritdoc cref="Load"/>
    /// <param name="path">What the assembly came from.</param>
    public static object ModelsIn(Assembly assembly, string path) => assembly.GetExportedTypes().Where(IsModel).ToArray() is [_, ..] models
        ? models
        : new BadValue($"{path} has no public class derived from LocalModel, AutoDiffModel or KernelModel");

    /// <summary>The <see cref="ModelType"/> of that name, or a <see cref="BadValue"/>. A lone model needs no name.</summary>
    /// <param name="origin">The key that gave the models: "assembly" or "source".</param>
    public static object Choose(Type[] models, string? name, string origin)
    {
        Type[] named = [.. models.Where(type => name is null || Spelling.Same(type.Name, name) || Spelling.Same(type.FullName!, name))];
        return (models.FirstOrDefault(type => type.FullName == name) ?? (named.Length == 1 ? named[0] : null)) is { } model
            ? Describe(model, origin)
            : new BadValue($"must name one of the {origin}'s models: {string.Join(", ", models.Select(type => type.FullName))}");
    }

    private static object Describe(Type model, string origin)
    {
        if (model.GetConstructors() is not [ConstructorInfo constructor])
        {
            return new BadValue($"{model.Name} must have exactly one public constructor");
        }

        ParameterInfo[] parameters = constructor.GetParameters();
        string KeyOf(ParameterInfo parameter) => KeyAmong(parameters, parameter.Name!);
        string[] taken = [ModelReader.NameKey.Name, ModelReader.AssemblyKey.Name, origin];
        if (parameters.FirstOrDefault(parameter => taken.Contains(KeyOf(parameter))) is { } reserved)
        {
            return new BadValue($"{model.Name} cannot have a parameter called {reserved.Name}, because [model] uses that key itself");
        }

        if (parameters.FirstOrDefault(parameter => KindOf(parameter.ParameterType) is null) is { } unreadable)
        {
            return new BadValue($"{model.Name}'s parameter {unreadable.Name} is a {unreadable.ParameterType.Name}; "
                + "an input can give a double, Complex, int, long, bool, string, enum, or a list of doubles or ints");
        }

        return new ModelType(
            model.FullName!,
            "",
            [.. parameters.Select(parameter => new Key("model", KeyOf(parameter), KindOf(parameter.ParameterType)!))],
            arguments => (Model)constructor.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null))
        {
            Defaults = parameters.Where(parameter => parameter.HasDefaultValue).ToDictionary(KeyOf, parameter => parameter.DefaultValue),
        };
    }

    private static bool IsModel(Type type) => type.IsSubclassOf(typeof(Model)) && !type.IsAbstract && !type.ContainsGenericParameters;

    // Parameters such as j and J, which would share a key, keep their own spelling.
    private static string KeyAmong(ParameterInfo[] parameters, string name) =>
        parameters.Count(other => SnakeCase(other.Name!) == SnakeCase(name)) > 1 ? name : SnakeCase(name);

    private static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    private static ValueKind? KindOf(Type type) => type switch
    {
        _ when type == typeof(double) => Real,
        _ when type == typeof(Complex) => ComplexNumber,
        _ when type == typeof(int) => Whole<int>(int.MinValue),
        _ when type == typeof(long) => Whole<long>(long.MinValue, long.MaxValue),
        _ when type == typeof(bool) => Flag,
        _ when type == typeof(string) => Text,
        _ when type.IsEnum => Choice(type),
        _ when type.IsAssignableFrom(typeof(double[])) => ListOf<double>(Real),
        _ when type.IsAssignableFrom(typeof(int[])) => ListOf<int>(Whole<int>(int.MinValue)),
        _ => Nullable.GetUnderlyingType(type) is { } underlying ? KindOf(underlying) : null,
    };
}
