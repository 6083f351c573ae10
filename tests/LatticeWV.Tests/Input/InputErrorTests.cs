using LatticeWV.Runs.Input;

namespace LatticeWV.Tests.Input;

[Parallelizable]
internal sealed class InputErrorTests
{
    private const string Scalar = "[model]\nname = \"complex-scalar\"\nextents = [8, 8]\nmass = 0.1\nlambda = 1.0\nmu = 0.8\n";

    [TestCase("mu = 0.8", "mu = 0,8", "in.toml:6: model.mu: 0,8 has a decimal comma: write 0.8")]
    [TestCase("mu = 0.8", "mu = \"0,8\"", "in.toml:6: model.mu: 0,8 has a decimal comma: write 0.8")]
    [TestCase("[model]", "[[model]]\n[model]", "in.toml:1: [[model]] is a list of tables: write [model], once")]
    [TestCase("[model]", "```toml\n[model]", "in.toml:1: ``` belongs to Markdown")]
    [TestCase("mu = 0.8", "mu = .8", "in.toml:6: model.mu: a decimal point needs a digit on each side: write 0.8")]
    [TestCase("mu = 0.8", "mu = nan", "in.toml:6: model.mu: must be a finite number")]
    [TestCase("mu = 0.8", "mu = NaN", "in.toml:6: model.mu: must be a finite number")]
    [TestCase("mu = 0.8", "mu = \u22120.8", "in.toml:6: model.mu: TOML does not allow '\u2212'")]
    [TestCase("mu = 0.8", "mu =", "in.toml:6: model.mu: has no value")]
    [TestCase("mu = 0.8", "", "in.toml: model.mu: is missing")]
    [TestCase("mu = 0.8", "mu = 0.8\nmu = 0.9", "in.toml:7: model.mu: is given twice, first on line 6")]
    [TestCase("lambda = 1.0", "lambda = -1", "in.toml:5: model.lambda: must be finite and not negative")]
    [TestCase("lambda = 1.0", "lambda = 0", "in.toml:6: model.mu: makes the path integral diverge")]
    [TestCase("[8, 8]", "[8, 1]", "in.toml:3: model.extents: must be 1 to 4")]
    [TestCase("[8, 8]", "[8, 8.5]", "in.toml:3: model.extents: must be a whole number, not 8.5")]
    [TestCase("[8, 8]", "[8, 8", "in.toml:3: model.extents: the list has no closing ]")]
    [TestCase("[8, 8]", "8x8", "in.toml:3: model.extents: 8x8 is not a TOML value")]
    [TestCase("[8, 8]", "[100000, 100000, 100000, 100000]", "in.toml:3: model.extents: is too large")]
    [TestCase("\"complex-scalar\"", "\"ising\"", "in.toml:2: model.name: must be one of complex-scalar, thirring, stephanov")]
    [TestCase("\"complex-scalar\"", "complex-scalar", "in.toml:2: model.name: complex-scalar is not a TOML value: text needs quotes")]
    public void A_bad_model_gets_one_error_with_its_line_and_cause(string good, string bad, string error) =>
        Assert.That(Errors(Scalar.Replace(good, bad)), Has.Exactly(1).Items.And.All.StartsWith(error));

    [TestCase("[sampler]\nstepsize = 0.1", "sampler.stepsize: unknown key; the nearest valid key is sampler.step_size")]
    [TestCase("[sampler]\nseed = 1", "sampler.seed: unknown key; the nearest valid key is run.seed")]
    [TestCase("[runs]\ntrajectorys = 1", "runs.trajectorys: unknown key; the nearest valid key is run.trajectories")]
    [TestCase("[sampler]\nmethod = 'hmc'", "sampler.method: must be one of \"auto\", \"gt-hmc\"")]
    [TestCase("[sampler]\nflow_time = [0,0, 0,12]", "sampler.flow_time: seems to have decimal commas")]
    [TestCase("[sampler]\nreverse_check = True", "sampler.reverse_check: write true in lower case")]
    [TestCase("[sampler]\nstep_size = 0", "sampler.step_size: must be greater than 0")]
    [TestCase("[sampler]\nflow_time = 0.1\nmethod = 'wv-hmc'", "sampler.flow_time: must be [T0, T1] for wv-hmc")]
    [TestCase("[sampler]\nflow_time = [0.2, 0.1]", "sampler.flow_time: must rise")]
    [TestCase("[run]\nseed = 9223372036854775808", "run.seed: is too large: 9223372036854775808 is more than 9223372036854775807")]
    [TestCase("[run]\nseed = 0x8000000000000000", "run.seed: is too large: 9223372036854775808")]
    [TestCase("[run]\nseed = 1e19", "run.seed: is too large")]
    [TestCase("[run]\nwall_time = 10", "run.wall_time: must be a time above zero with its unit")]
    [TestCase("[run]\ntrajectories = 2,000", "run.trajectories: 2,000 has a comma")]
    [TestCase("[run]\ntrajectories = 2.000", "run.trajectories: 2.000 is ambiguous: write 2000 or 2")]
    [TestCase("[parallel]\ngrid = [2]", "parallel.grid: must have one number for each")]
    [TestCase("[parallel]\ngrid = [9, 1]", "parallel.grid: does not fit")]
    public void A_bad_setting_gets_one_error_with_its_line_and_cause(string section, string error) =>
        Assert.That(Errors(Scalar + section), Has.Exactly(1).Items.And.All.StartsWith($"in.toml:8: {error}"));

    [TestCase("model.mu", "--set model.mu: expected section.key=value")]
    [TestCase("mu=1", "--set mu=1: mu: unknown key; the nearest valid key is model.mu")]
    [TestCase("model.mu=0,5", "--set model.mu=0,5: model.mu: 0,5 has a decimal comma")]
    [TestCase("model.extents=4,4", "--set model.extents=4,4: model.extents: must be a whole number, not \"4,4\" (a list goes in brackets")]
    public void A_bad_option_is_named(string set, string error) =>
        Assert.That(Errors(Scalar, set), Has.Exactly(1).Items.And.All.StartsWith(error));

    [TestCase("thirring", "model.extents=[7]", "must be even in each")]
    [TestCase("hubbard", "model.extents=[3, 4, 2, 2]", "must be 1 to 3 numbers")]
    [TestCase("hubbard", "model.slices=2.5", "whole number")]
    [TestCase("hubbard", "model.alpha=2", "must be from 0 to 1")]
    [TestCase("hubbard", "model.alpha=\"small\"", "number")]
    [TestCase("thirring", "model.g2=0", "must be greater than 0")]
    [TestCase("thirring", "model.lambda=1", "unknown key")]
    [TestCase("thirring", "parallel.grid=[2]", "this model cannot be decomposed")]
    [TestCase("stephanov", "model.extents=[4, 4]", "must be one number")]
    [TestCase("stephanov", "parallel.grid=[2, 1]", "this model cannot be decomposed")]
    public void The_fermion_models_have_their_own_rules(string model, string set, string cause) =>
        Assert.That(Errors(InputFile.Template(BuiltInModels.Find(model)), set), Has.Exactly(1).Items.And.All.Contains(cause));

    [Test]
    public void All_errors_come_at_once_in_the_order_of_the_file()
    {
        const string BadTables = "[sampler\nstepz = 3\nwhat is this\n[run]\nchains = 0\nwall_time = 10m";
        string[] errors = Errors(Scalar.Replace("0.1", "0,1").Replace("1.0", "-1") + BadTables);

        IEnumerable<string> lines = errors.Select(error => error.Split(':')[1]);
        Assert.That(lines, Is.EqualTo(["4", "5", "7", "8", "9", "11", "12"]), string.Join('\n', errors));
    }

    [Test]
    public void The_free_field_is_allowed_just_below_its_divergence() =>
        Assert.That(InputFile.Parse(Scalar, sets: ["model.lambda=0", "model.mu=0.0999"]).ModelKeys["mu"], Is.EqualTo("0.0999"));

    private static string[] Errors(string text, params string[] sets) =>
        Assert.Throws<BadInputException>(() => InputFile.Parse(text, "in.toml", sets)).Message.Split('\n');
}
