global using Fusion.Astrodynamics;
global using static Fusion.Astrodynamics.Constants;
global using Fusion.Estimation;
global using Fusion.Tracking;
