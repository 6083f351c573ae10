using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using LatticeWV.Runs.Results;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>warm-up.json: each method's bid and what became of it. No chain depends on it, and resuming restores it.</summary>
internal static class StoredWarmUp
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        WriteIndented = true,
    };

    /// <param name="report">Null for a run that a release before 1.2.0 has tuned.</param>
    public static void Write(RunFolder folder, WarmUpReport? report)
    {
        string text = JsonSerializer.Serialize(report, Json) + "\n";
        if (report is null)
        {
            File.Delete(folder.WarmUp);
        }
        else if (!File.Exists(folder.WarmUp) || File.ReadAllText(folder.WarmUp) != text)
        {
            WholeFile.Write(folder.WarmUp, text);
        }
    }

    /// <summary>Null if it is absent or damaged. The remedies are then the general ones.</summary>
    public static WarmUpReport? Read(RunFolder folder)
    {
        try
        {
            return JsonSerializer.Deserialize<WarmUpReport>(File.ReadAllText(folder.WarmUp), Json);
        }
        catch (Exception fault) when (fault is IOException or JsonException)
        {
            return null;
        }
    }
}
