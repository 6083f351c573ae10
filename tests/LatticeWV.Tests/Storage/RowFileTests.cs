using CsCheck;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Tests.Storage;

[Parallelizable]
internal sealed class RowFileTests
{
    private static readonly ComplexScalarModel Model = new([3], mass: 1, lambda: 1, mu: 0.5);

    private ChainFolder _folder;

    [SetUp]
    public void MakeFolder() => _folder = new ChainFolder(Directory.CreateTempSubdirectory("latticewv-").FullName);

    [TearDown]
    public void RemoveFolder() => Directory.Delete(_folder.Root, recursive: true);

    [Test]
    public void The_documented_columns_come_first() => Assert.That(
        Format(inline: false).Header,
        Does.StartWith("trajectory,flow_time,accepted,delta_h,seconds,weight_re,weight_im,action_re,action_im,density_re,density_im,")
            .And.Not.Contain("corr"));

    [Test]
    public void Rows_come_back_to_the_last_bit([Values] bool inline)
    {
        List<Row> rows = Rows(200);
        Write(rows, inline);

        Assert.That(RowReader.Read(_folder, Format(inline)).Select(Bits), Is.EqualTo(rows.Select(Bits)));
        Assert.That(File.Exists(_folder.Correlator), Is.EqualTo(!inline));
        Assert.That(File.ReadLines(_folder.Measurements).Select(line => line.Count(','.Equals)).Distinct().Count(), Is.EqualTo(1));
    }

    [Test]
    public void A_file_torn_anywhere_gives_its_whole_rows([Values] bool inline)
    {
        List<Row> rows = Rows(3);
        Write(rows, inline);
        byte[] whole = File.ReadAllBytes(_folder.Measurements);
        for (int length = 0; length < whole.Length; length += 7)
        {
            File.WriteAllBytes(_folder.Measurements, whole[..length]);
            int lines = whole.AsSpan(0, length).Count((byte)'\n');
            Assert.That(RowReader.Read(_folder, Format(inline)).Select(Bits), Is.EqualTo(rows.Take(lines - 1).Select(Bits)));
        }
    }

    [Test]
    public void The_pieces_in_which_a_file_is_read_change_neither_its_rows_nor_the_line_of_a_fault([Values(1, 700, 5000)] int pieceBytes)
    {
        List<Row> rows = Rows(20);
        Write(rows, inline: true);
        RowFormat format = Format(inline: true);
        List<Row> Read() => CsvLines.Read(_folder.Measurements, format.Header, format.Read, pieceBytes);

        File.WriteAllText(_folder.Measurements, File.ReadAllText(_folder.Measurements).ReplaceLineEndings("\r\n") + "21,torn");
        Assert.That(Read().Select(Bits), Is.EqualTo(rows.Select(Bits)));

        File.WriteAllText(_folder.Measurements, File.ReadAllText(_folder.Measurements).Replace("\n17,", "\n17,0.5x"));
        Assert.That(Read, Throws.TypeOf<BadInputException>().With.Message.Contain("line 18"));
    }

    [Test]
    public void A_cell_that_only_begins_as_a_number_is_refused([Values("1e", "1e+", "1.5.2", "-", "-.", "0x10", "1 2", "")] string cell)
    {
        byte[] line = System.Text.Encoding.UTF8.GetBytes($"{cell},1\n");
        Assert.That(() => new CellReader(line).OnLine(0, line.Length - 1).Real(), Throws.TypeOf<FormatException>());
    }

    [Test]
    public void Reopening_cuts_back_to_the_mark([Values] bool inline)
    {
        List<Row> rows = Rows(20);
        RowMark mark = Write(rows[..8], inline);
        Write(rows[8..15], inline, mark);
        Write(rows[8..], inline, mark);

        Assert.That(mark.BrokenFile(_folder), Is.Null);
        Assert.That(RowReader.Read(_folder, Format(inline)).Select(Bits), Is.EqualTo(rows.Select(Bits)));
    }

    [Test]
    public void A_changed_row_is_noticed()
    {
        RowMark mark = Write(Rows(5), inline: true);
        File.WriteAllText(_folder.Measurements, File.ReadAllText(_folder.Measurements).Replace("\n3,", "\n4,"));

        Assert.That(mark.BrokenFile(_folder), Is.EqualTo(_folder.Measurements));
        Assert.That(() => RowReader.Read(_folder, Format(inline: true)), Throws.TypeOf<BadInputException>().With.Message.Contain("line 4"));
    }

    [Test]
    public void The_checksum_is_crc32c() => Assert.That(
        new[] { default(FileMark).After("1234"u8).After("56789"u8), default(FileMark).After("123456789"u8) },
        Is.All.EqualTo(new FileMark(9, 0xE3069283)));

    private static RowFormat Format(bool inline) => new(Model.Observables, inline);

    private RowMark Write(List<Row> rows, bool inline, RowMark mark = default)
    {
        using var writer = new RowWriter(_folder, Format(inline), mark);
        rows.ForEach(writer.Append);
        return writer.Sync();
    }

    private static List<Row> Rows(int count)
    {
        var random = new PCG(1, 2);
        double[] odd = [double.NaN, double.PositiveInfinity, double.NegativeInfinity, -0.0, double.Epsilon];
        double Real() => random.Next(10) == 0 ? odd[random.Next(5)] : BitConverter.UInt64BitsToDouble(random.Next64());
        Complex Number() => new(Real(), Real());
        int Count() => (int)random.Next(100);
        Trajectory Move() => new(Count() < 50, Real(), Real(), new StepCounts(Count(), Count(), Count(), Count(), Count()));
        Complex[] Values(bool all) => [.. Model.Observables.Select(one => all || one.Separation is null ? Number() : 0)];
        Measurement Measure() => new(Number(), Number(), Values(all: true), Real(), Real(), Real())
        {
            Rung = Count() < 50 ? new LowerRung(Real(), Number(), Values(all: false)) : null,
        };
        return [.. Enumerable.Range(1, count).Select(number => new Row(
            number,
            new Update(Real(), Move(), Count() < 50 ? Move() : null, new SwapCounts(Count(), Count(), Count()), random.Next()),
            Real(),
            number % 3 == 2 ? null : Measure()))];
    }

    // Records print every double in full.
    private static string Bits(Row row) =>
        $"{row} {string.Join(' ', row.Measurement?.Observables ?? [])} {string.Join(' ', row.Measurement?.Rung?.Observables ?? [])}";
}
