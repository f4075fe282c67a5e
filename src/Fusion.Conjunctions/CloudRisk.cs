using Fusion.Clouds;

namespace Fusion.Conjunctions;

/// <summary>What one fragment of a cloud, whose orbit is not known, may do to an object in some span.</summary>
/// <param name="HitsPerFragment">
/// The expected number of hits. Times the fragments, it is the probability while small.
/// </param>
/// <param name="Peak">When the flux is greatest. Null if the object never meets the cloud.</param>
/// <param name="Speed">The relative speed then, in m/s.</param>
public sealed record CloudExposure(double HitsPerFragment, Epoch? Peak, double Speed);

/// <summary>
/// The risk from a cloud that is known only as a density in elements: along an object's path, the integral of number
/// density times relative speed times area. An instance serves any number of objects, on any thread.
/// </summary>
public sealed class CloudRisk
{
    /// <summary>
    /// The cloud is propagated with all forces to nodes this many seconds apart, and is Keplerian between.
    /// </summary>
    private const double NodeSpacing = 300;

    /// <summary>Beyond so many sigmas the density counts as nothing.</summary>
    private const double Edge = 6;

    /// <summary>The trapezoid rule integrates a Gaussian almost exactly at steps of this many sigmas.</summary>
    private const double StepSigmas = 0.7;

    /// <summary>The limits of a step inside the cloud, in seconds.</summary>
    private const double ShortestStep = 0.01,
        LongestStep = 60;

    /// <summary>A cloud is taken to be wrapped at most this many revolutions ahead and behind.</summary>
    private const int MostRevolutions = 10;

    private readonly List<(CloudShape Shape, ElementGaussian Fragment)> _nodes = [];
    private readonly Epoch _from;
    private readonly Epoch _to;
    private readonly (double Low, double High) _radii;

    /// <param name="shape">The cloud at the start of the span.</param>
    public CloudRisk(CloudShape shape, Epoch to, ForceModel forces)
    {
        _from = shape.Epoch;
        _to = to;
        for (; shape.Epoch <= to; shape = shape.At(shape.Epoch + NodeSpacing, forces))
        {
            Matrix covariance = shape.Extent.Padded(CloudShape.Thickness).Plus(shape.Centroid.Covariance());
            _nodes.Add((shape, new(shape.Epoch, shape.Chart, new(shape.Centroid.Mean, covariance.Cholesky()))));
        }

        _radii = (
            _nodes
                .Select(node => node.Fragment.Orbit.PerigeeRadius - RadialReach(node.Fragment))
                .DefaultIfEmpty()
                .Min(),
            _nodes.Select(node => node.Fragment.Orbit.ApogeeRadius + RadialReach(node.Fragment)).DefaultIfEmpty().Max()
        );
    }

    /// <param name="radius">The sum of the object's radius and a fragment's, in metres.</param>
    public CloudExposure Of(ScreenedObject body, double radius)
    {
        body.Cover(_from, _to);
        return OfCovered(body, radius);
    }

    /// <summary>The same for an object whose path is ready for the span, and is to be left as it is.</summary>
    internal CloudExposure OfCovered(ScreenedObject body, double radius)
    {
        var exposure = new CloudExposure(0, null, 0);
        double greatest = 0;
        double lastFlux = 0;
        double lastStep = 0;
        for (Epoch time = _from; time <= _to && Reaches(body.Radii.Low, body.Radii.High); time += lastStep)
        {
            var (flux, speed, step) = body.At(time) is { } state ? FluxAt(state) : (0, 0, LongestStep);
            double hits = Math.PI * radius * radius * (flux + lastFlux) / 2 * lastStep;
            exposure = exposure with { HitsPerFragment = exposure.HitsPerFragment + hits };
            if (flux > greatest)
            {
                greatest = flux;
                exposure = exposure with { Peak = time, Speed = speed };
            }

            lastFlux = flux;
            lastStep = step;
        }

        return exposure;
    }

    /// <summary>Whether an object between two radii can meet the cloud.</summary>
    internal bool Reaches(double low, double high) => low <= _radii.High && high >= _radii.Low;

    private static double RadialReach(ElementGaussian fragment)
    {
        Gaussian x = fragment.Elements;
        double size = 2.0 / 3 * x.Sigma(Chart.MeanMotion) / x.Mean[Chart.MeanMotion];
        return Edge * fragment.Orbit.SemiMajorAxis * (size + double.Hypot(x.Sigma(Chart.H), x.Sigma(Chart.K)));
    }

    /// <summary>The seconds for which an object is sure to stay clear of the cloud's plane.</summary>
    private static double TimeToPlane(ElementGaussian fragment, in State<Gcrf> state)
    {
        Equinoctial orbit = fragment.Orbit;
        double stretch = 1 + orbit.P * orbit.P + orbit.Q * orbit.Q;
        Vector3d normal = fragment.Chart.Turn(new Vector3d(2 * orbit.P, -2 * orbit.Q, 2 - stretch) / stretch);
        double tiltSigma =
            2 / stretch * double.Hypot(fragment.Elements.Sigma(Chart.P), fragment.Elements.Sigma(Chart.Q));
        double clearance = Math.Abs(state.Position.Dot(normal)) - Edge * tiltSigma * state.Position.Length;
        return clearance / state.Velocity.Length;
    }

    /// <summary>
    /// One fragment's flux in 1/(m² s), its relative speed, and the step to take. The cloud is made linear where its
    /// orbit passes the object, and summed over the revolutions that it is wrapped through.
    /// </summary>
    private (double Flux, double Speed, double Step) FluxAt(in State<Gcrf> state)
    {
        var (shape, atNode) = _nodes[Math.Min(_nodes.Count - 1, (int)Math.Round((state.Epoch - _from) / NodeSpacing))];
        double clear = TimeToPlane(atNode, state);
        if (clear > 1)
        {
            return (0, 0, Math.Min(clear, NodeSpacing));
        }

        ElementGaussian fragment = atNode.After(state.Epoch - atNode.Epoch);
        double lead = (shape with { Centroid = fragment.Elements }).NearestOnOrbit(state.Position).Lead;
        double[] there = [.. fragment.Elements.Mean];
        there[Chart.Longitude] += lead;
        var (passing, jacobian) = ElementGaussian.Linearize(fragment.Chart, there);
        Matrix root = jacobian * fragment.Elements.Root;
        double[] along = jacobian.Column(Chart.Longitude);
        double wrapped = Edge * fragment.Elements.Sigma(Chart.Longitude) / Math.Tau;
        int revolutions = (int)Math.Min(MostRevolutions, Math.Round(wrapped));
        double flux = 0;
        RelativeState? nearest = null;
        for (int revolution = -revolutions; revolution <= revolutions; revolution++)
        {
            double behind = lead + revolution * Math.Tau;
            var relative = new RelativeState(
                passing.Position - behind * new Vector3d(along[0], along[1], along[2]) - state.Position,
                passing.Velocity - behind * new Vector3d(along[3], along[4], along[5]) - state.Velocity,
                root
            );
            flux += relative.Distance2 < Edge * Edge ? Math.Exp(relative.LogDensity) * RmsSpeed(relative) : 0;
            nearest = nearest?.Distance2 <= relative.Distance2 ? nearest : relative;
        }

        double sigmas = Math.Max(StepSigmas, (Math.Sqrt(nearest!.Distance2) - Edge) / 2);
        return (flux, RmsSpeed(nearest), Math.Clamp(sigmas * nearest.Duration, ShortestStep, LongestStep));

        static double RmsSpeed(RelativeState relative) =>
            Math.Sqrt(relative.CollisionVelocity.Dot(relative.CollisionVelocity) + relative.VelocityVariance);
    }
}
