// Solves a minimum-cost flow problem in the DIMACS format with LEMON, for peers.py.
//
//     lemon scaling|simplex < problem
//
// It prints LEMON's version, the seconds of solving alone, and the least cost.

#include <chrono>
#include <iomanip>
#include <iostream>
#include <string>

#include <lemon/config.h>
#include <lemon/cost_scaling.h>
#include <lemon/dimacs.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

using Digraph = lemon::SmartDigraph;
using Number = long long;

struct Network {
    Digraph digraph;
    Digraph::ArcMap<Number> lower{digraph}, upper{digraph}, cost{digraph};
    Digraph::NodeMap<Number> supply{digraph};
};

template <typename Method> int solve(const Network &network) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point began = Clock::now();
    Method method(network.digraph);
    method.upperMap(network.upper).costMap(network.cost).supplyMap(network.supply);
    if (method.run() != Method::OPTIMAL) {
        std::cerr << "LEMON finds no optimum\n";
        return 1;
    }
    const double seconds = std::chrono::duration<double>(Clock::now() - began).count();
    std::cout << LEMON_VERSION << ' ' << seconds << ' ' << std::setprecision(17)
              << method.template totalCost<double>() << '\n';
    return 0;
}

int main(int count, char **arguments) {
    const std::string method = count == 2 ? arguments[1] : "";
    if (method != "scaling" && method != "simplex") {
        std::cerr << "usage: lemon scaling|simplex < problem\n";
        return 2;
    }
    Network network;
    lemon::readDimacsMin(std::cin, network.digraph, network.lower, network.upper, network.cost, network.supply);
    return method == "scaling" ? solve<lemon::CostScaling<Digraph, Number>>(network)
                               : solve<lemon::NetworkSimplex<Digraph, Number>>(network);
}
