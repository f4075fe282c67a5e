using Fusion.Estimation;

namespace Fusion.Formats;

/// <summary>A frame that a CCSDS message names, at one instant.</summary>
/// <param name="Axes">From GCRF to the frame.</param>
/// <param name="Spin">Its angular velocity, in GCRF.</param>
internal readonly record struct NamedFrame(Rotation Axes, Vector3d Spin = default)
{
    public static bool IsEarthFixed(string name) =>
        name.ToUpperInvariant() is ['I' or 'D', 'T', 'R', 'F', ..] or "WGS84" or "TDR" or "GRC" or "GTOD" or "EFG";

    /// <summary>
    /// Gives a notice if a state is Earth-fixed, and the Earth's orientation on its day is not known.
    /// </summary>
    public static void NoteOrientation(string name, Epoch epoch, Earth earth, InputFile file)
    {
        if (IsEarthFixed(name) && !earth.Orientation.HasDay(epoch.In(TimeScale.Utc).ModifiedJulianDay))
        {
            string lack = earth.Orientation.Days.IsEmpty
                ? "there is no --eop"
                : "the --eop file has no Earth orientation for some of their days";
            file.Notify(
                $"the states are Earth-fixed and {lack}, so they may be misplaced by up to 400 m, "
                    + "or more in a high orbit"
            );
        }
    }

    /// <param name="frozen">The date of a frame of date, where that is not the instant itself.</param>
    /// <exception cref="FormatException">Fusion does not know the frame.</exception>
    public static NamedFrame Of(string name, Epoch epoch, Earth earth, Epoch? frozen = null) =>
        name.ToUpperInvariant() switch
        {
            ['G' or 'I', 'C', 'R', 'F', .. "" or "1" or "2" or "3"] => new(Rotation.Identity),
            "EME2000" or "J2000" => new(Eme2000.Axes(epoch, earth)),
            "TOD" or "TOD_EARTH" => new(TrueOfDate.Axes(frozen ?? epoch, earth)),
            "MOD" or "MOD_EARTH" => new(MeanOfDate.Axes(frozen ?? epoch, earth)),
            "TEME" or "TEMEOFDATE" => new(Teme.Axes(frozen ?? epoch, earth)),

            // These turn with the Earth about its true pole, and so lack the polar motion.
            "TDR" or "GRC" or "GTOD" or "EFG" => WithoutPolarMotion(epoch, earth),
            _ when IsEarthFixed(name) => new(Itrf.Axes(epoch, earth), Itrf.Spin(epoch, earth)),
            _ => throw new FormatException(
                $"the frame {name} cannot be used; use GCRF, ICRF, EME2000, TOD, MOD, TEME, TDR, GRC or an ITRF"
            ),
        };

    /// <summary>
    /// A covariance's frame, which may also follow the orbit. Such axes are taken as fixed at that instant.
    /// </summary>
    public static NamedFrame OfCovariance(string name, State<Gcrf> state, Earth earth, Epoch? frozen)
    {
        Vector3d along = state.Velocity.Unit();
        Vector3d normal = state.Position.Cross(state.Velocity).Unit();
        return name.ToUpperInvariant() switch
        {
            "RTN" or "RSW" or "RIC" or "QSW" or "UVW" or "RSW_INERTIAL" => new(
                Rotation.OrbitFrame(state.Position, state.Velocity)
            ),
            "TNW" or "TNW_INERTIAL" => new(new Rotation(along, normal.Cross(along), normal)),
            _ => Of(name, state.Epoch, earth, frozen),
        };
    }

    /// <param name="x">Position and velocity in this frame.</param>
    public State<Gcrf> ToGcrf(Epoch epoch, ReadOnlySpan<double> x)
    {
        Vector3d position = Axes.Undo(new(x[0], x[1], x[2]));
        return new(epoch, position, Axes.Undo(new(x[3], x[4], x[5])) + Spin.Cross(position));
    }

    public ImmutableArray<double> CovarianceToGcrf(IReadOnlyList<double> triangle)
    {
        Matrix images = new(6, 6);
        Matrix identity = Matrix.Identity(6);
        for (int i = 0; i < 6; i++)
        {
            Chart.Flatten(ToGcrf(default, identity.Row(i))).CopyTo(images.Row(i));
        }

        return Triangle.Pack(images.Transpose() * Triangle.Unpack(triangle) * images);
    }

    /// <summary>An observation whose right ascension and declination are in this frame, with them in GCRF.</summary>
    public Observation AnglesToGcrf(Observation observation)
    {
        if (
            Axes == Rotation.Identity
            || observation is not { RightAscension: { } ascension, Declination: { } declination }
        )
        {
            return observation;
        }

        // An impossible angle stays as it is, to be refused by name.
        if (!(Math.Abs(declination) <= Math.PI / 2 && Math.Abs(ascension) <= Math.Tau))
        {
            return observation;
        }

        Vector3d direction = Axes.Undo(Vector3d.FromSpherical(ascension, declination));
        return observation with
        {
            RightAscension = Angles.Positive(Math.Atan2(direction.Y, direction.X)),
            Declination = Math.Asin(Math.Clamp(direction.Z, -1, 1)),
        };
    }

    private static NamedFrame WithoutPolarMotion(Epoch epoch, Earth earth)
    {
        var (poleX, poleY, _) = earth.Orientation.At(epoch);
        return new(Rotation.AboutY(poleX) * Rotation.AboutX(poleY) * Itrf.Axes(epoch, earth), Itrf.Spin(epoch, earth));
    }
}
