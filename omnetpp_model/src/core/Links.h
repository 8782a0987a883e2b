#pragma once

#include <map>
#include <vector>

namespace peco {

// Measured links: the share of its frames that each node gets to each other. The sink comes last.
class Links {
  public:
    explicit Links(int nodes = 0) : rows(nodes) {}

    void set(int sender, int receiver, double delivery) { rows.at(sender)[receiver] = delivery; }
    const std::map<int, double>& from(int sender) const { return rows[sender]; }
    double delivery(int sender, int receiver) const {
        auto link = rows[sender].find(receiver);
        return link == rows[sender].end() ? 0 : link->second;
    }

    // Each node's neighbours in rising order, over the pairs that reach a delivery both ways.
    std::vector<std::vector<int>> bothWays(double least) const {
        std::vector<std::vector<int>> neighbours(rows.size());
        for (size_t node = 0; node < rows.size(); node++)
            for (const auto& [other, share] : rows[node])
                if (share >= least && delivery(other, node) >= least)
                    neighbours[node].push_back(other);
        return neighbours;
    }

  private:
    std::vector<std::map<int, double>> rows;
};

}  // namespace peco
