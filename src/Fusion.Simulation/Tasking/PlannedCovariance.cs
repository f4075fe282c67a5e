namespace Fusion.Simulation;

/// <summary>
/// A planner's idea of how well an orbit is known: a linear covariance analysis in equinoctial elements on a Keplerian
/// path. It needs no measured values, and is cheap enough to try on every pass.
/// </summary>
/// <param name="Root">Any square root of the elements' covariance.</param>
internal sealed record PlannedCovariance(Chart Chart, Epoch Epoch, Matrix Root)
{
    /// <summary>The density of white noise along the track, in m²/s³: about 2 km after a day.</summary>
    private const double Drift = 2e-9;

    public static PlannedCovariance Of(Prior prior)
    {
        Belief belief = prior.Start(TrackingModel.Default)
            ?? throw new ArgumentException("the prior has no orbit", nameof(prior));
        return new(belief.Chart, belief.Epoch, belief.Merged().First(Chart.Orbit).Root);
    }

    /// <summary>
    /// The information that a pass is expected to give, ½ ln det(I + P HᵀR⁻¹H) in nats, and the knowledge after it.
    /// </summary>
    public (double Gain, PlannedCovariance After) Learn(Opportunity pass, Earth earth)
    {
        double[] elements = Chart.Coordinates(pass.Middle);
        double elapsed = pass.Middle.Epoch - Epoch;
        double wander = 3 * Math.Sqrt(Drift * Math.Abs(elapsed)) / Chart.Elements(elements).SemiMajorAxis;
        Matrix motion = Matrix.Identity(Chart.Orbit);
        Matrix noise = new(Chart.Orbit, 2);
        motion[Chart.Longitude, Chart.MeanMotion] = elapsed;
        noise[Chart.MeanMotion, 0] = wander;
        noise[Chart.Longitude, 0] = wander * elapsed / 2;
        noise[Chart.Longitude, 1] = wander * elapsed / Math.Sqrt(12);
        Matrix root = Matrix.RootOfSum(motion * Root, noise);
        Matrix gained = Matrix.RootOfSum(
            Matrix.Identity(Chart.Orbit),
            (Slopes(pass, elements, earth) * root).Transpose()
        );
        double[] after = [.. Enumerable.Range(0, Chart.Orbit).SelectMany(row => gained.SolveLower(root.Row(row)))];
        return (
            gained.LogDiagonal(Chart.Orbit),
            this with
            {
                Epoch = pass.Middle.Epoch,
                Root = new(Chart.Orbit, Chart.Orbit, after),
            }
        );
    }

    /// <summary>The measurements' slopes over their sigmas, with three looks standing for the whole pass.</summary>
    private Matrix Slopes(Opportunity pass, double[] elements, Earth earth)
    {
        Quantity[] quantities = [.. pass.Sensor.Quantities];
        Epoch[] times = [pass.Start, pass.Middle.Epoch, pass.End];
        var slopes = new Matrix(times.Length * quantities.Length, Chart.Orbit);
        for (int i = 0; i < times.Length; i++)
        {
            var signal = new SignalPath(earth, times[i], pass.Sensor.Station, pass.Sensor.Transmitter);
            View centre = signal.See(Coast(elements, pass.Middle.Epoch, times[i]));
            for (int column = 0; column < Chart.Orbit; column++)
            {
                double step = 1e-7 * (column == Chart.MeanMotion ? elements[column] : 1);
                double[] moved = [.. elements];
                moved[column] += step;
                View view = signal.See(Coast(moved, pass.Middle.Epoch, times[i]));
                for (int j = 0; j < quantities.Length; j++)
                {
                    double change = signal.Read(view, quantities[j]) - signal.Read(centre, quantities[j]);
                    change = quantities[j] is Quantity.Range or Quantity.RangeRate ? change : Angles.Signed(change);
                    slopes[i * quantities.Length + j, column] =
                        change
                        / step
                        / pass.Sensor.Station.Sigma(quantities[j])!.Value
                        * Math.Sqrt((double)pass.Points / times.Length);
                }
            }
        }

        return slopes;
    }

    private State<Gcrf> Coast(double[] elements, Epoch from, Epoch to) =>
        Chart.ToState(
            [.. elements[..Chart.Longitude], elements[Chart.Longitude] + elements[Chart.MeanMotion] * (to - from)],
            to
        );
}
