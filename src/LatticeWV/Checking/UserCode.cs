using System.Diagnostics;
using System.Reflection;
using LatticeWV.Models;

namespace LatticeWV.Checking;

/// <summary>Finds the place in a user's model from which an exception came.</summary>
internal static class UserCode
{
    /// <summary>As "Well.Action (Well.cs, line 12)", or null if no user's model was running. The line needs the model's .pdb.</summary>
    public static string? PlaceOf(Exception exception)
    {
        StackFrame[] frames = new StackTrace(exception, fNeedFileInfo: true).GetFrames();
        Assembly? user = frames.Select(TypeOf).FirstOrDefault(IsUsersModel)?.Assembly;
        if (user is null)
        {
            return exception.InnerException is { } cause ? PlaceOf(cause) : null;
        }

        StackFrame innermost = frames.First(frame => TypeOf(frame)?.Assembly == user);
        string method = $"{TypeOf(innermost)!.Name}.{innermost.GetMethod()!.Name}";
        return innermost.GetFileName() is { } file ? $"{method} ({Path.GetFileName(file)}, line {innermost.GetFileLineNumber()})" : method;
    }

    private static Type? TypeOf(StackFrame frame) => frame.GetMethod()?.DeclaringType;

    private static bool IsUsersModel(Type? type) =>
        type is not null && type.Assembly != typeof(Model).Assembly && type.IsSubclassOf(typeof(Model));
}
