global using Fusion.Astrodynamics;
global using static Fusion.Astrodynamics.Constants;
global using static Fusion.Simulation.Tests.Samples;
global using Fusion.Tracking;
