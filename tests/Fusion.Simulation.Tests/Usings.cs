global using Fusion.Astrodynamics;
global using Fusion.Tracking;
global using static Fusion.Astrodynamics.Constants;
global using static Fusion.Simulation.Tests.Samples;
