using Fusion.Tracking;

namespace Fusion.Characterization.Tests;

public class DynamicsTests
{
    private static readonly State<Gcrf> Orbit = Equinoctial.FromKeplerian(7.2e6, 0.001, 1, 0, 0, 0).ToState(default);
    private static readonly DynamicsGate Gate = new(new(), TrackingModel.Default.Forces);

    [Fact]
    public void Every_expert_has_a_name_of_its_own_and_every_bank_has_experts()
    {
        Assert.Distinct(DynamicsExperts.Seats.Select(seat => seat.Name));
        Assert.Equal(
            ["drag", "impulse", "quiet", "thrust"],
            DynamicsExperts.Seats.Select(s => s.Bank).Distinct().Order()
        );
        Assert.Equal(1, ImpulseExpert.All.Sum(expert => expert.Prior), 1e-12);
    }

    [Fact]
    public void The_two_layers_give_the_posterior_of_bayess_rule()
    {
        double[] weights = [0.1, 0.4, 0.3, 0.2];
        new Layers(["a", "b", "a", "b"]).Update(weights, [2, 1, 0.5, 3]);
        Assert.Equal([0.2 / 1.35, 0.4 / 1.35, 0.15 / 1.35, 0.6 / 1.35], weights, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void Mixing_within_banks_moves_no_weight_between_them()
    {
        double[] weights = [0.9, 0.1, 0, 0];
        new Layers(["a", "b", "a", "b"]).MixWithinBanks(weights, [1, 1, 1, 3], share: 0.5);
        Assert.Equal([0.675, 0.0625, 0.225, 0.0375], weights, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void A_burn_leads_for_its_own_pass_alone_and_leaves_the_noise_models_as_they_were()
    {
        var burn = new ImpulseExpert(BurnDirection.CrossTrack, 1);
        Activity quiet = Gate.Weigh(null, Pass(model => model.White < 1e-11 ? 0 : -20));
        Activity burning = Gate.Weigh(
            quiet,
            Pass(model => model.White < 1e-5 ? -100 : 10) with
            {
                ImpulseLogs = [.. ImpulseExpert.All.Select(expert => expert == burn ? 40f : 0)],
            }
        );
        Assert.Equal((Activity.Manoeuvring, burn.Name), (burning.Verdict().Activity, burning.Verdict().Expert));
        Assert.Equal(1, burning.Weights().Sum(), 1e-6);

        ActivityVerdict after = Gate.Weigh(burning, Pass(_ => 0)).Verdict();
        Assert.Equal(Activity.Coasting, after.Activity);
        Assert.InRange(after.Probability, 0.99, 1);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Passes_that_only_an_engine_explains_are_thrusting(bool paper)
    {
        var gate = new DynamicsGate(new(paper), TrackingModel.Default.Forces);
        Activity? last = null;
        for (int i = 0; i < 3; i++)
        {
            last = gate.Weigh(last, Pass(model => model.Thrust > 0 ? 0 : -8));
        }

        Assert.Equal(Activity.Thrusting, last!.Verdict().Activity);
    }

    [Fact]
    public void A_history_keeps_one_pass_from_before_the_horizon_and_goes_on_to_the_same_weights()
    {
        PassEvidence[] passes =
        [
            .. Enumerable
                .Range(1, 10)
                .Select(i =>
                    Pass(model => -i * model.Drag) with
                    {
                        State = Orbit with { Epoch = Orbit.Epoch + 100 * i },
                    }
                ),
        ];
        ActivityHistory whole = ActivityHistory.Empty.Take(new(null, null, null, [.. passes]), Gate);
        ActivityHistory trimmed = whole.Take(
            new(After: passes[6].State.Epoch, null, Horizon: passes[7].State.Epoch, [.. passes[7..]]),
            Gate
        );
        Assert.Equal(4, trimmed.Passes.Length);
        Assert.Equal(whole.Passes[^1].Weights(), trimmed.Passes[^1].Weights());
    }

    [Fact]
    public void The_librarys_orbit_expert_that_believes_in_the_true_burn_predicts_best()
    {
        var night = new ObservingNight(30, 60, Filter.Extended);
        Vector3d[] burns = [new(0, 10, 0), new(10, 0, 0), default];
        Sighting[] angles = night.Angles(new(night.Times[10], burns[0]));
        State<Gcrf> prior = night.Prior().State!.Value;
        var start = Gaussian.Independent([.. Chart.Flatten(prior)], [1000, 1000, 1000, 0.1, 0.1, 0.1]);
        Assert.Equal(burns[0], burns.MaxBy(LogLikelihood));

        double LogLikelihood(Vector3d burn)
        {
            var expert = new OrbitExpert(prior.Epoch, start, night.Times[10], burn);
            return angles.Sum(seen => ((expert, _) = expert.Take(seen, TrackingModel.Default)).Item2);
        }
    }

    private static PassEvidence Pass(Func<NoiseModel, double> log) =>
        new([.. NoiseModel.All.Select(model => (float)log(model))], [], Orbit, []);
}
