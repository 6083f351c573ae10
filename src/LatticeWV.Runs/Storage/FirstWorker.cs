using System.Text.Json;
using LatticeWV.Lattices;

namespace LatticeWV.Runs.Storage;

/// <summary>Lets one worker deal with the file system for all. Collective: the others wait, and share its result or its failure.</summary>
internal static class FirstWorker
{
    public static void OnFirst(this ICommunicator workers, Action action) => workers.FromFirst(() =>
    {
        action();
        return true;
    });

    public static T FromFirst<T>(this ICommunicator workers, Func<T> find)
    {
        string? sent = workers.First(workers.Rank == 0 ? JsonSerializer.Serialize(Try(find)) : null);
        Reply<T> reply = JsonSerializer.Deserialize<Reply<T>>(sent!)!;
        return reply switch
        {
            { Refusal: { } refusal } => throw new BadInputException(refusal),
            { Failure: { } failure } => throw new IOException(failure),
            _ => reply.Value!,
        };
    }

    private static Reply<T> Try<T>(Func<T> find)
    {
        try
        {
            return new Reply<T>(find(), null, null);
        }
        catch (BadInputException refusal)
        {
            return new Reply<T>(default, refusal.Message, null);
        }
        catch (Exception fault) when (fault is RunFailedException or IOException or UnauthorizedAccessException)
        {
            return new Reply<T>(default, null, fault.Message);
        }
    }

    private sealed record Reply<T>(T? Value, string? Refusal, string? Failure);
}
