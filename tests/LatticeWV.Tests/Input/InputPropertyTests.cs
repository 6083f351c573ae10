using System.Text.RegularExpressions;
using CsCheck;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Input;

[Parallelizable]
internal sealed class InputPropertyTests
{
    private static readonly string Template = InputFile.Template(BuiltInModels.All[0]);

    // Every key in force, with the value that `init` shows.
    private static readonly string Full = Regex.Replace(Template, @"^# (?=\w+ = )", "", RegexOptions.Multiline);

    private static readonly Gen<double> Positive =
        Gen.OneOf(Gen.Double[1e-9, 10], Gen.Long[1, 0x7FEFFFFFFFFFFFFF].Select(BitConverter.Int64BitsToDouble));

    [Test]
    public void Every_setting_has_a_key()
    {
        var wishes = typeof(SamplerWishes).GetProperties()
            .Where(property => property.CanWrite && property.Name is not ("RowsNeeded" or "FreeValue" or "OwesStarts" or "Report"));
        var settings = typeof(RunSettings).GetProperties().Where(property => property.CanWrite);
        Assert.That(SettingKeys.Sampler.Select(key => SettingKeys.PropertyOf(new SamplerWishes(), key)), Is.EquivalentTo(wishes));
        Assert.That(SettingKeys.Run.Select(key => SettingKeys.PropertyOf(new RunSettings(), key)), Is.EquivalentTo(settings));
    }

    [Test]
    public void Init_prints_inputs_that_read_with_and_without_their_comments()
    {
        Assert.That(
            BuiltInModels.All.Select(type => InputFile.Parse(InputFile.Template(type)).ModelKeys["name"]),
            Is.EqualTo(BuiltInModels.All.Select(type => $"\"{type.Name}\"")));
        IEnumerable<string> written = InputFile.Entries(InputFile.Parse(Full)).Select(entry => entry.Key);
        Assert.That(written, Is.SupersetOf(SettingKeys.All.Select(key => key.FullName)));
    }

    [Test]
    public void A_written_input_reads_back_to_the_bit()
    {
        RunInput full = InputFile.Parse(Full);
        Gen<string> names = Gen.Char["aé 字\"'\\\t#=\u007F"].Array[1, 12].Select(letters => $"/data/{new string(letters)}.h5");
        Gen<long> durations = Gen.Long[1, TimeSpan.TicksPerDay * 999];
        Gen.Select(Positive.Array[4], Positive.Array[1, 6], durations, Gen.Long[0, long.MaxValue], names).ForAll(sample =>
        {
            (double[] x, double[] tilt, long ticks, long seed, string path) = sample;
            RunInput input = full with
            {
                Sampler = full.Sampler with
                {
                    StepSize = x[0],
                    D0 = x[1],
                    C1 = x[2],
                    PhaseTolerance = x[3],
                    Tilt = [.. tilt.Select((value, i) => i % 2 == 0 ? value : -value)],
                },
                Run = full.Run with
                {
                    WallTime = new TimeSpan(ticks),
                    CheckpointEvery = TimeSpan.FromMinutes(1 + ticks % 3000),
                    Seed = (ulong)seed,
                    StartFrom = path,
                },
            };

            RunInput read = InputFile.Parse(InputFile.Write(input), "/elsewhere/input.toml");

            Assert.That(read.Run, Is.EqualTo(input.Run));
            Assert.That(read.Sampler, Is.EqualTo(input.Sampler).UsingPropertiesComparer());
            Assert.That(InputFile.Write(read), Is.EqualTo(InputFile.Write(input)));
        });
    }

    [Test]
    public void A_key_with_a_letter_missing_is_traced_to_the_right_one() =>
        Gen.Select(Gen.OneOf(SettingKeys.All.Where(key => key.Name.Length > 5).ToArray()), Gen.Int[0, 99]).ForAll(sample =>
        {
            (Key key, int place) = sample;
            string typo = $"{key.Section}.{key.Name.Remove(place % key.Name.Length, 1)}";

            Assert.That(
                () => InputFile.Parse(Template, sets: [$"{typo}=1"]),
                Throws.TypeOf<BadInputException>().With.Message.EndsWith($"the nearest valid key is {key.FullName}"));
        });

    [Test]
    public void A_mangled_input_is_read_or_refused_and_never_crashes()
    {
        string plain = InputFile.Write(InputFile.Parse(Full));
        Gen<string> scraps = Gen.OneOf(
            "", "[", "]", "[[", "{", "}", "\"", "\"\"\"", "'", "=", ",", ".", "\n", "#", "\\", "-",
            "e999", "99999999999999999999", "nan", "\u00A0", "1979-05-27", "\\uD800", "{ a = 1 }");
        int refused = 0;
        Gen.Select(Gen.Int[0, plain.Length], Gen.Int[0, 3], scraps).Array[1, 3].ForAll(count: 500, property: edits =>
        {
            string padded = plain + new string('\n', 12);
            string text = edits.Aggregate(padded, (mangled, edit) => mangled.Remove(edit.Item1, edit.Item2).Insert(edit.Item1, edit.Item3));
            try
            {
                string written = InputFile.Write(InputFile.Parse(text));
                Assert.That(InputFile.Write(InputFile.Parse(written)), Is.EqualTo(written));
            }
            catch (BadInputException refusal)
            {
                refused++;
                Assert.That(refusal.Message.Split('\n'), Is.All.Matches(@"^(input\.toml|… and more)"), text);
            }
        });

        Assert.That(refused, Is.InRange(250, 499));
    }
}
